import { transfer, wrap } from 'comlink';
import type { Bytes } from '../base/bytes.ts';
import type { Finding } from '../base/finding.ts';
import type { Control, Progress } from '../base/progress.ts';
import type { Database } from '../storage/database.ts';
import { openStore } from '../storage/open-store.ts';
import type { Store } from '../storage/store.ts';
import type { ToolName } from '../views/tools.ts';
import type { Auditor, ReportList, ReportOutline } from './auditor.ts';
import type {
  AuditRequest,
  RepositorySettings,
  RuleTemplate,
  SourceRequest,
  StorageState,
  StoredKey,
  StoredRepository,
} from './engine.ts';
import type { GithubStatus } from './github-copy.ts';
import { poolOf, type VerifierRequest } from './verify-service.ts';
import { holdForLife } from './wire.ts';

const PROGRESS_MILLISECONDS = 250;

type AuditServicesModule = typeof import('./audit-services.ts');
type AuditServices = AuditServicesModule & ReturnType<AuditServicesModule['openAuditServices']>;

export type JobId = number;

export type ServiceEvent =
  { kind: 'progress'; job: JobId; progress: Progress } | { kind: 'store-changed'; durable: boolean } | VerifierRequest;

export interface ServiceSetup {
  guest: boolean;
  /** Leads to the page's `MemoryDatabase`. */
  memory: MessagePort;
  /** How many verify workers it may ask for. */
  verifiers: number;
}

function databaseOver(port: MessagePort): Database {
  const remote = wrap(port) as unknown as Database;
  return {
    get: (table, key) => remote.get(table, key),
    all: (table) => remote.all(table),
    files: (repository) => remote.files(repository),
    write: (changes) => remote.write(changes),
  };
}

/** The repository worker: the other end of `Engine`. */
export class RepositoryService {
  readonly holdForLife = holdForLife;
  private readonly jobs = new Map<JobId, AbortController>();
  private store!: Promise<Store>;
  private verifiers!: number;
  private opened: Promise<AuditServices> | undefined;
  private emit!: (event: ServiceEvent) => void;

  /** The first call that the page makes. */
  start({ guest, memory, verifiers }: ServiceSetup, emit: (event: ServiceEvent) => void): void {
    this.emit = emit;
    this.verifiers = verifiers;
    this.store = openStore(guest, databaseOver(memory), (durable) => emit({ kind: 'store-changed', durable }));
    this.store.catch(() => undefined);
  }

  /** Answers at once, and meanwhile loads what an audit needs. A failure shows when that is needed. */
  prepare(expectsAudit: boolean): void {
    if (expectsAudit) this.auditServices().catch(() => undefined);
  }

  cancel(job: JobId): void {
    this.jobs.get(job)?.abort();
  }

  async storage(): Promise<StorageState> {
    return (await this.store).state();
  }

  async repositories(): Promise<StoredRepository[]> {
    return (await this.store).repositories();
  }

  importRepository(job: JobId, source: SourceRequest, by: StoredRepository['openedBy']): Promise<StoredRepository> {
    return this.run(job, async (control) => {
      const { importRepository, repositoryCache, auditor } = await this.auditServices();
      const store = await this.store;
      return auditor.withHeadStart((onCommit) =>
        importRepository(store, repositoryCache, source, by, { ...control, onCommit }),
      );
    });
  }

  updateRepository(job: JobId, id: string, source: SourceRequest): Promise<StoredRepository> {
    return this.run(job, async (control) => {
      const { updateRepository, repositoryCache } = await this.auditServices();
      return updateRepository(await this.store, repositoryCache, id, source, control);
    });
  }

  async offerSource(id: string, source: SourceRequest): Promise<void> {
    (await this.auditServices()).repositoryCache.offerSource(id, source);
  }

  async saveSettings(id: string, settings: RepositorySettings): Promise<void> {
    await (await this.store).saveSettings(id, settings);
  }

  async deleteRepository(id: string): Promise<void> {
    await (await this.store).deleteRepository(id);
    (await this.opened)?.repositoryCache.forget(id);
  }

  async acceptChanges(id: string, findings: Finding[]): Promise<void> {
    const { acceptChanges } = await import('../storage/audit-memory.ts');
    await acceptChanges(await this.store, id, findings);
  }

  async keys(): Promise<StoredKey[]> {
    return (await this.store).keys();
  }

  async saveKeys(keys: StoredKey[]): Promise<void> {
    await (await this.store).saveKeys(keys);
  }

  async removeKeys(keys: StoredKey[]): Promise<void> {
    await (await this.store).removeKeys(keys);
  }

  async templates(): Promise<RuleTemplate[]> {
    return (await this.store).templates();
  }

  async saveTemplate(template: RuleTemplate): Promise<void> {
    await (await this.store).saveTemplate(template);
  }

  async deleteTemplate(name: string): Promise<void> {
    await (await this.store).deleteTemplate(name);
  }

  backUp(job: JobId): Promise<Blob> {
    return this.run(job, async (control) => (await import('../storage/backup.ts')).backUp(await this.store, control));
  }

  restore(job: JobId, backup: Blob): Promise<void> {
    return this.run(job, async (control) =>
      (await import('../storage/restore.ts')).restore(await this.store, backup, control),
    );
  }

  audit(job: JobId, request: AuditRequest): Promise<void> {
    return this.run(job, async (control) => (await this.auditServices()).auditor.audit(this.store, request, control));
  }

  async view(...question: Parameters<Auditor['view']>): Promise<unknown> {
    return (await this.auditServices()).auditor.view(...question);
  }

  async tool(name: ToolName, args: unknown[]): Promise<unknown> {
    // A link waits for this one, and needs none of the others' libraries.
    const tool =
      name === 'linkProfile'
        ? (await import('../views/link-tools.ts')).linkProfile
        : (await import('../views/tools.ts')).tools[name];
    return (tool as (...args: unknown[]) => unknown)(...args);
  }

  async reportHead(): Promise<ReportOutline> {
    return (await this.auditServices()).auditor.reportHead();
  }

  async reportSlice(serial: number, list: ReportList, start: number, end: number): Promise<unknown> {
    return (await this.auditServices()).auditor.reportSlice(serial, list, start, end);
  }

  async githubStatus(): Promise<GithubStatus | null> {
    return (await this.auditServices()).repositoryCache.github?.status ?? null;
  }

  async download(job: JobId, url: string): Promise<Bytes> {
    const bytes = await this.run(job, async (control) => (await this.auditServices()).downloadSmallFile(url, control));
    return transfer(bytes, [bytes.buffer]);
  }

  downloadArchive(job: JobId, url: string): Promise<Blob> {
    return this.run(job, async (control) => (await import('../files/download.ts')).downloadArchive(url, control));
  }

  private auditServices(): Promise<AuditServices> {
    return (this.opened ??= import('./audit-services.ts').then((module) => ({
      ...module,
      ...module.openAuditServices(poolOf(this.verifiers, this.emit)),
    })));
  }

  private async run<Result>(job: JobId, work: (control: Control) => Promise<Result>): Promise<Result> {
    const controller = new AbortController();
    const lastSent = new Map<Progress['phase'], number>();
    const onProgress = (progress: Progress): void => {
      const now = performance.now();
      if (now - (lastSent.get(progress.phase) ?? -Infinity) < PROGRESS_MILLISECONDS) return;
      lastSent.set(progress.phase, now);
      this.emit({ kind: 'progress', job, progress });
    };
    this.jobs.set(job, controller);
    try {
      return await work({ onProgress, signal: controller.signal });
    } finally {
      this.jobs.delete(job);
    }
  }
}
