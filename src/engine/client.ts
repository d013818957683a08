import { SigtrailError } from '../base/errors.ts';
import type { Control } from '../base/progress.ts';
import { Continuity } from './continuity.ts';
import type { Service } from './worker-set.ts';
import type { Engine, SourceRequest, StoredRepository } from './engine.ts';
import type { JobId } from './repository-service.ts';
import { reportInSlices } from './report-transfer.ts';
import { StoreChanges } from './store-changes.ts';
import { Supervisor } from './supervisor.ts';

interface EngineSetup {
  /** A guest, such as a frame, keeps everything in memory and never opens the auditor's store. */
  guest: boolean;
  /** Whether the address asks for an audit. Its code then loads while the store is opened. */
  expectsAudit?: boolean;
}

export function startEngine({ guest, expectsAudit }: EngineSetup): Engine {
  const changes = new StoreChanges(guest);
  const supervisor = new Supervisor(guest, (durable) => changes.announce(durable));
  const continuity = new Continuity();
  const call = supervisor.call.bind(supervisor);
  let runningAudit: AbortController | null = null;
  let askedToPersist = guest;
  let timesBack = 0;

  // WebKit freezes a page that is left, to show it again on Back, and its workers would keep their locks from the next.
  addEventListener('pagehide', ({ persisted }) => {
    if (!persisted || guest) return;
    const shown = new Promise((done) => addEventListener('pageshow', done, { once: true }));
    supervisor.pause(
      shown.then(() => {
        timesBack++;
        // It has heard of no change meanwhile, such as a revocation.
        changes.announce(false);
      }),
    );
  });

  /** For a change that Back must not make late: it would undo what other pages have stored since, even a revocation. */
  function unlessLeft<Args extends [Service, ...unknown[]], Result>(
    work: (...args: Args) => Promise<Result>,
  ): (...args: Args) => Promise<Result> {
    const before = timesBack;
    return (...args) => {
      if (timesBack === before) return work(...args);
      const message = 'The page was left while it stored a change.';
      return Promise.reject(
        new SigtrailError('storage', message, 'Look whether it was made, and make it again if not.'),
      );
    };
  }

  const change = (work: (service: Service) => Promise<void>): Promise<void> => call(unlessLeft(work));

  /** Asked when there is first something of the auditor's to lose, as some browsers show a prompt. */
  function askToPersist(): void {
    if (askedToPersist) return;
    askedToPersist = true;
    navigator.storage?.persist?.().then(
      (granted) => granted && changes.announce(false),
      () => undefined,
    );
  }

  function bringIn(
    source: SourceRequest,
    control: Control,
    work: (service: Service, job: JobId) => Promise<StoredRepository>,
  ): Promise<StoredRepository> {
    return supervisor.job(control, async (service, job, workerSet) => {
      const repository = await work(service, job);
      continuity.took(repository.id, source, workerSet);
      if (repository.openedBy === 'auditor') askToPersist();
      return repository;
    });
  }

  function askAudit<Result>(question: (service: Service) => Promise<Result>): Promise<Result> {
    return call(async (service, workerSet) => {
      await continuity.auditIsThere(service, workerSet);
      return question(service);
    });
  }

  // Starts the repository worker now. If it cannot start, the first real call says so.
  call((service) => service.prepare(expectsAudit === true)).catch(() => undefined);

  return {
    storage: () => call((service) => service.storage()),
    onStoreChange: (listener) => changes.listen(listener),

    repositories: () => call((service) => service.repositories()),
    importRepository: (source, openedBy, control = {}) =>
      bringIn(source, control, (service, job) => service.importRepository(job, source, openedBy)),
    updateRepository(id, source, control = {}) {
      const update = (service: Service, job: JobId): Promise<StoredRepository> =>
        service.updateRepository(job, id, source);
      return bringIn(source, control, source.kind === 'url' ? update : unlessLeft(update));
    },
    saveSettings: (id, settings) => change((service) => service.saveSettings(id, settings)),
    deleteRepository: (id) => change((service) => service.deleteRepository(id)),
    acceptChanges: (id, findings) => change((service) => service.acceptChanges(id, findings)),

    keys: () => call((service) => service.keys()),
    saveKeys: (keys) => change((service) => service.saveKeys(keys)).then(askToPersist),
    removeKeys: (keys) => change((service) => service.removeKeys(keys)),

    templates: () => call((service) => service.templates()),
    saveTemplate: (template) => change((service) => service.saveTemplate(template)),
    deleteTemplate: (name) => change((service) => service.deleteTemplate(name)),

    backUp: (control = {}) => supervisor.job(control, (service, job) => service.backUp(job)),
    restore: (backup, control = {}) =>
      supervisor
        .job(
          control,
          unlessLeft((service, job) => service.restore(job, backup)),
        )
        .then(askToPersist),

    audit(request, control = {}) {
      runningAudit?.abort();
      runningAudit = new AbortController();
      return supervisor.job({ ...control, superseded: runningAudit.signal }, (service, job, workerSet) =>
        continuity.audit(service, job, request, workerSet),
      );
    },
    view: (name, ...args) => askAudit((service) => service.view(name, args)) as never,
    tool: (name, ...args) => call((service) => service.tool(name, args)) as never,
    report: () => askAudit(reportInSlices),
    githubStatus: () => call((service) => service.githubStatus()),
    downloadArchive: (url, control = {}) =>
      supervisor.job(control, (service, job) => service.downloadArchive(job, url)),
    download: (url, control = {}) => supervisor.job(control, (service, job) => service.download(job, url)),
  };
}
