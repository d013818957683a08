import { SigtrailError } from '../base/errors.ts';
import type { Change, Database } from './database.ts';
import type { Locks } from './locks.ts';
import {
  factPartKeys,
  type RepositoryRecord,
  type RepositorySettings,
  type RuleTemplate,
  type StorageState,
  type StoredKey,
} from './records.ts';

export function keyOfKey({ repository, item }: StoredKey): string {
  return `${repository ?? ''}/${item.id}`;
}

export type Write = Store['write'];

/** The auditor's repositories, keys and templates. Every change is one transaction, and is announced. */
export class Store {
  private readonly notices: string[] = [];

  constructor(
    readonly database: Database,
    readonly locks: Locks,
    /** Whether it outlasts the visit. */
    readonly durable: boolean,
    private readonly onChange: (durable: boolean) => void,
  ) {}

  async write(changes: Change[], signal?: AbortSignal): Promise<void> {
    signal?.throwIfAborted();
    await this.database.write(changes, signal);
    this.onChange(this.durable);
  }

  async repositories(): Promise<RepositoryRecord[]> {
    return (await this.database.all('repositories')).sort((a, b) => b.updatedAt - a.updatedAt);
  }

  async repository(id: string): Promise<RepositoryRecord> {
    const record = await this.database.get('repositories', id);
    if (record) return record;
    throw new SigtrailError(
      'not-found',
      'This repository is no longer stored here. It may have been deleted in another tab.',
      'Open it again from its source.',
    );
  }

  /** Reads a repository's record and writes what `work` makes of it, with no other tab in between. */
  withRepository<Result>(id: string, work: (record: RepositoryRecord) => Promise<Result>): Promise<Result> {
    return this.locks.hold(`record-${id}`, async () => work(await this.repository(id)));
  }

  /** Keeps other changes to a repository's files waiting, for as long as a download may take. */
  holdContent<Result>(id: string, work: () => Promise<Result>, signal?: AbortSignal): Promise<Result> {
    return this.locks.hold(`content-${id}`, work, signal);
  }

  saveSettings(id: string, settings: RepositorySettings): Promise<void> {
    return this.withRepository(id, (record) =>
      this.write([{ table: 'repositories', key: id, value: { ...record, settings } }]),
    );
  }

  deleteRepository(id: string): Promise<void> {
    return this.locks.hold(`record-${id}`, async () => {
      const ownKeys = (await this.keys()).filter((key) => key.repository === id);
      await this.write([
        { table: 'repositories', key: id, value: null },
        { table: 'memory', key: id, value: null },
        ...(await this.dropFacts(id)),
        { table: 'files', key: id, value: new Map(), keepOthers: false },
        ...ownKeys.map((key): Change => ({ table: 'keys', key: keyOfKey(key), value: null })),
      ]);
    });
  }

  /** The changes that delete a repository's facts. The caller holds its record's lock. */
  async dropFacts(id: string): Promise<Change[]> {
    const parts = factPartKeys(id, await this.database.get('facts', id).catch(() => null));
    return [id, ...parts].map((key) => ({ table: 'facts', key, value: null }));
  }

  /** In the order in which they were first saved. */
  async keys(): Promise<StoredKey[]> {
    return (await this.database.all('keys')).sort((a, b) => a.position - b.position).map(({ key }) => key);
  }

  saveKeys(keys: StoredKey[]): Promise<void> {
    return this.locks.hold('keys', async () => this.write(await this.placeKeys(keys)));
  }

  /** A key that is stored keeps its place, and a new one goes last. The caller holds the lock `keys`. */
  async placeKeys(keys: StoredKey[]): Promise<Change[]> {
    const stored = await this.database.all('keys');
    const positions = new Map(stored.map(({ key, position }) => [keyOfKey(key), position]));
    let last = stored.reduce((most, { position }) => Math.max(most, position), 0);
    return keys.map((key) => {
      const name = keyOfKey(key);
      if (!positions.has(name)) positions.set(name, ++last);
      return { table: 'keys', key: name, value: { position: positions.get(name)!, key } };
    });
  }

  removeKeys(keys: StoredKey[]): Promise<void> {
    return this.write(keys.map((key) => ({ table: 'keys', key: keyOfKey(key), value: null })));
  }

  templates(): Promise<RuleTemplate[]> {
    return this.database.all('templates');
  }

  saveTemplate(template: RuleTemplate): Promise<void> {
    return this.write([{ table: 'templates', key: template.name, value: template }]);
  }

  deleteTemplate(name: string): Promise<void> {
    return this.write([{ table: 'templates', key: name, value: null }]);
  }

  /**
   * Leaves a mark while `work` runs, so that the next visit can tell if the tab was closed meanwhile. `work` must end
   * with the write that it is given, which takes the mark away in the same transaction.
   */
  track<Result>(description: string, work: (finish: Write) => Promise<Result>): Promise<Result> {
    if (!this.durable) return work((changes, signal) => this.write(changes, signal));
    const id = crypto.randomUUID();
    const unmark: Change = { table: 'pending', key: id, value: null };
    return this.locks.hold(`work-${id}`, async () => {
      const marked = Promise.allSettled([this.database.write([{ ...unmark, value: { id, description } }])]);
      try {
        return await work((changes, signal) => marked.then(() => this.write([...changes, unmark], signal)));
      } catch (error) {
        await marked;
        await Promise.allSettled([this.database.write([unmark])]);
        throw error;
      }
    });
  }

  tell(notice: string): void {
    this.notices.push(notice);
    this.onChange(false);
  }

  async state(): Promise<StorageState> {
    const manager = this.durable ? navigator.storage : undefined;
    const [persisted, estimate, notices] = await Promise.all([
      manager?.persisted().catch(() => false),
      manager?.estimate().catch(() => undefined),
      this.takeNotices(),
    ]);
    const [usedBytes, quotaBytes] = [estimate?.usage ?? null, estimate?.quota ?? null];
    return { durable: this.durable, persisted: persisted ?? false, usedBytes, quotaBytes, notices };
  }

  /** What the user has not been told yet. */
  private async takeNotices(): Promise<string[]> {
    for (const { id, description } of await this.database.all('pending')) {
      await this.locks.ifFree(`work-${id}`, async () => {
        if (!(await this.database.get('pending', id))) return;
        await Promise.allSettled([this.database.write([{ table: 'pending', key: id, value: null }])]);
        this.notices.push(`${description} was cut short. Nothing half-done was stored, and nothing was lost.`);
      });
    }
    return this.notices.splice(0);
  }
}
