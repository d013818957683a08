import { createContext } from 'svelte';
import { emptyProfile, type Profile } from '../audit/profile.ts';
import { type Failure, toFailure } from '../base/errors.ts';
import type { Control } from '../base/progress.ts';
import type { Engine, RepositorySettings, StorageState, StoredKey, StoredRepository } from '../engine/engine.ts';
import { Task } from './common/task.svelte.ts';
import { tokenOf } from './github/tokens.ts';
import { formatRoute, parseRoute, type Route } from './routes.ts';
import { type Claims, keysFor, profileOf, settingsOf, type Visit, withChange } from './visit.ts';

export const [getWorkspace, setWorkspace] = createContext<Workspace>();

export function announceFailure(failure: Failure): void {
  window.dispatchEvent(new CustomEvent('sigtrail:error', { detail: failure }));
}

/** What every panel shares. Its data is plain and is replaced whole, so it can be handed to the engine as it is. */
export class Workspace {
  route = $state.raw<Route>(parseRoute(location.hash));

  /** The store's content, kept up to date. `repositories` is the auditor's own, and null until it has been read. */
  repositories = $state.raw<StoredRepository[] | null>(null);
  linkCopies = $state.raw<StoredRepository[]>([]);
  storedKeys = $state.raw<StoredKey[]>([]);
  storage = $state.raw<StorageState | null>(null);
  storeFailure = $state.raw<Failure | null>(null);
  /** What the store had to say, until it is dismissed. */
  notices = $state.raw<string[]>([]);

  visit = $state.raw<Visit | null>(null);
  /** The settings in force for the open repository. */
  settings = $state.raw<RepositorySettings>(emptyProfile());
  /** What the running or last audit was given. */
  profile = $state.raw<Profile>(emptyProfile());
  /** Whether the open repository has a finished audit, which views can be asked of. */
  ready = $state(false);
  /** Changes with each finished audit. */
  audits = $state(0);
  /** Opening and auditing. */
  readonly task = new Task();

  private auditedKeys = '';
  private saving = Promise.resolve();

  constructor(
    readonly engine: Engine,
    /** In a frame: nothing is stored. */
    readonly guest: boolean,
  ) {
    window.addEventListener('hashchange', () => (this.route = parseRoute(location.hash)));
  }

  get repository(): StoredRepository | null {
    return this.visit?.repository ?? null;
  }

  get claims(): Claims | null {
    return this.visit?.claims ?? null;
  }

  /** An address in the open repository. A tab's item and parameters stay only while the tab does. */
  href(to: Partial<Route>): string {
    const from = to.tab === undefined ? this.route : { ...this.route, item: null, params: {} };
    return formatRoute({ ...from, ...to });
  }

  /** `replace` adds no step to the browser's history, as while typing in a filter. */
  go(to: Partial<Route>, { replace = false } = {}): void {
    const hash = this.href(to);
    if (replace) location.replace(hash);
    else location.hash = hash;
    this.route = parseRoute(hash);
  }

  /** Closes what is open, then gets a repository ready and audits it. */
  async open(prepare: (control: Required<Control>) => Promise<Visit>): Promise<void> {
    this.close();
    await this.attempt(async (control) => {
      const visit = await prepare(control);
      control.signal.throwIfAborted();
      this.visit = visit;
      this.settings = settingsOf(visit);
      await this.audit(visit, control);
    });
  }

  close(): void {
    this.task.reset();
    this.visit = null;
    this.ready = false;
    this.auditedKeys = '';
    this.settings = this.profile = emptyProfile();
  }

  async reaudit(): Promise<void> {
    const { visit } = this;
    if (visit) await this.attempt((control) => this.audit(visit, control));
  }

  /** Audits again with the change. It is stored too, unless the settings are somebody else's claims. */
  async changeSettings(change: Partial<RepositorySettings>): Promise<void> {
    const { visit } = this;
    if (!visit) return;
    const plain = $state.snapshot(change) as Partial<RepositorySettings>;
    this.settings = withChange(this.settings, plain);
    if (!visit.claims) await (this.saving = this.saving.then(() => this.save(visit, plain)));
    await this.reaudit();
  }

  /** Reads the store now, and after each change to it. */
  followStore(): void {
    this.engine.onStoreChange(() => void this.refresh());
    void this.refresh();
  }

  /** Reads the store again, and audits again if the answer's inputs have changed. */
  async refresh(): Promise<void> {
    const { engine, saving } = this;
    let hasChanged = false;
    try {
      await saving;
      const [repositories, keys, storage] = await Promise.all([engine.repositories(), engine.keys(), engine.storage()]);
      this.repositories = repositories.filter((repository) => repository.openedBy === 'auditor');
      this.linkCopies = repositories.filter((repository) => repository.openedBy === 'link');
      this.storedKeys = keys;
      this.storage = storage;
      this.notices = [...this.notices, ...storage.notices.filter((notice) => !this.notices.includes(notice))];
      // What was read may be older than a change that this tab has made since.
      if (saving === this.saving) hasChanged = this.follow(repositories);
    } catch (error) {
      this.storeFailure = toFailure(error);
    }
    if (hasChanged || (this.auditedKeys !== '' && this.auditedKeys !== this.describeKeys())) await this.reaudit();
  }

  /** Takes over what another tab did to the open repository: new settings, or an update. Whether there was any. */
  private follow(repositories: StoredRepository[]): boolean {
    const { visit } = this;
    const repository = repositories.find(({ id, openedBy }) => id === visit?.repository.id && openedBy === 'auditor');
    if (!visit || !repository) return false;
    const settings = visit.claims ? this.settings : settingsOf({ repository, claims: null });
    const isUpdated = repository.updatedAt > visit.repository.updatedAt;
    if (!isUpdated && JSON.stringify(settings) === JSON.stringify(this.settings)) return false;
    this.visit = { ...visit, repository };
    this.settings = settings;
    return true;
  }

  /** Changes what is stored now, which another tab may have changed since this one read it. */
  private async save(visit: Visit, change: Partial<RepositorySettings>): Promise<void> {
    try {
      const stored = (await this.engine.repositories()).find(({ id }) => id === visit.repository.id);
      const settings = withChange((stored ?? visit.repository).settings, change);
      await this.engine.saveSettings(visit.repository.id, settings);
      if (this.visit === visit) this.settings = settingsOf({ ...visit, repository: { ...visit.repository, settings } });
      this.storeFailure = null;
    } catch (error) {
      this.storeFailure = toFailure(error);
    }
  }

  private describeKeys(): string {
    const keys = this.repository ? keysFor(this.repository, this.storedKeys) : [];
    return JSON.stringify(keys.map(({ item, role, label, forge }) => [item.id, role, label, forge]));
  }

  private async attempt(work: (control: Required<Control>) => Promise<void>): Promise<void> {
    this.ready = false;
    await this.task.run(async (control) => {
      try {
        await work(control);
      } catch (error) {
        if (!control.signal.aborted) announceFailure(toFailure(error));
        throw error;
      }
    });
  }

  private async audit(visit: Visit, control: Required<Control>): Promise<void> {
    // Read afresh, so that a revocation made a moment ago is never missed.
    const keys = await this.engine.keys();
    control.signal.throwIfAborted();
    this.storedKeys = keys;
    this.auditedKeys = this.describeKeys();
    this.profile = profileOf(visit, this.settings, keys);
    await this.engine.audit(
      {
        repository: visit.repository.id,
        profile: this.profile,
        remember: !visit.claims,
        files: visit.files,
        token: tokenOf(visit.repository),
        whyStale: visit.stale?.message,
      },
      control,
    );
    control.signal.throwIfAborted();
    const report = await this.engine.report();
    control.signal.throwIfAborted();
    this.ready = true;
    this.audits++;
    window.dispatchEvent(new CustomEvent('sigtrail:report', { detail: report }));
  }
}
