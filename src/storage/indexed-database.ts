import { type IDBPDatabase, type IDBPTransaction, openDB } from 'idb';
import { messageOf, SigtrailError } from '../base/errors.ts';
import type { Change, Database, Files, FilesChange, TableName } from './database.ts';
import { emptyVolume, filesOf, type Volume, writeFiles } from './file-system.ts';
import { type Migration, MIGRATIONS } from './migrations.ts';
import type { Tables } from './records.ts';

const NAME = 'sigtrail';
const VOLUME_TABLES = ['superblocks', 'inodes'];

type Writing = IDBPTransaction<unknown, string[], 'readwrite'>;
type Step = (transaction: Writing) => Iterable<Promise<unknown>>;

function newerStore(): SigtrailError {
  return new SigtrailError(
    'storage-newer',
    'The store in this browser belongs to a newer version of sigtrail, and was left untouched.',
    'Reload the page while online to get that version.',
  );
}

function explain(error: unknown): SigtrailError {
  const name = error instanceof Error ? error.name : '';
  if (name === 'VersionError') return newerStore();
  if (name === 'QuotaExceededError') {
    return new SigtrailError(
      'storage-full',
      'The browser has no room left for this. What was stored before is unchanged.',
      'Delete a stored repository or free some disk space, then try again.',
    );
  }
  const message = `The browser's storage failed: ${messageOf(error)}`;
  return new SigtrailError('storage', message, 'Check the free disk space, then reload the page.');
}

function inodesOf(repository: string): IDBKeyRange {
  return IDBKeyRange.bound([repository, 0], [repository, Infinity]);
}

async function connect(migrations: readonly Migration[], onLost: () => void): Promise<IDBPDatabase> {
  const database: IDBPDatabase = await openDB(NAME, migrations.length, {
    async upgrade(upgrading, oldVersion, _newVersion, transaction) {
      transaction.done.catch(() => undefined);
      try {
        for (const migrate of migrations.slice(oldVersion)) await migrate(upgrading, transaction);
      } catch {
        transaction.abort();
      }
    },
    // A newer version in another tab wants to migrate. Opening again then finds the newer store, and refuses it.
    blocking() {
      database.close();
      onLost();
    },
    terminated: onLost,
  });
  return database;
}

/** The store in IndexedDB. Records and repository files share one database, so one transaction covers both. */
export class IndexedDatabase implements Database {
  private connection: Promise<IDBPDatabase> | null = null;
  /** WebKit's private windows store bytes, but no Blob. */
  private takesBlobs = true;

  private constructor(private readonly migrations: readonly Migration[]) {}

  static async open(migrations = MIGRATIONS): Promise<IndexedDatabase> {
    const database = new IndexedDatabase(migrations);
    await database.use(() => Promise.resolve());
    return database;
  }

  get<Name extends TableName>(table: Name, key: string): Promise<Tables[Name] | null> {
    return this.use(async (database) => ((await database.get(table, key)) as Tables[Name] | undefined) ?? null);
  }

  all<Name extends TableName>(table: Name): Promise<Tables[Name][]> {
    return this.use((database) => database.getAll(table));
  }

  async files(repository: string): Promise<Files> {
    return filesOf(await this.volume(repository));
  }

  volume(repository: string): Promise<Volume> {
    return this.use(async (database) => {
      const transaction = database.transaction(VOLUME_TABLES);
      const [superblock, keys, contents] = await Promise.all([
        transaction.objectStore('superblocks').get(repository),
        transaction.objectStore('inodes').getAllKeys(inodesOf(repository)),
        transaction.objectStore('inodes').getAll(inodesOf(repository)),
        transaction.done,
      ]);
      const blobs = contents.map((content) => (content instanceof ArrayBuffer ? new Blob([content]) : content));
      return { superblock, inodes: new Map(keys.map((key, at) => [(key as [string, number])[1], blobs[at]])) };
    });
  }

  async write(changes: Change[], signal?: AbortSignal): Promise<void> {
    if (changes.length === 0) return;
    const withBlobs = this.takesBlobs && changes.some(({ table }) => table === 'files');
    try {
      await this.writeOnce(changes, signal);
    } catch (error) {
      const isUnexplained = error instanceof SigtrailError && error.code === 'storage';
      if (!withBlobs || !isUnexplained || (await this.canStore(new Blob(['a'])))) throw error;
      if (!(await this.canStore(new ArrayBuffer(1)))) throw error;
      this.takesBlobs = false;
      await this.writeOnce(changes, signal);
    }
  }

  private async canStore(content: Blob | ArrayBuffer): Promise<boolean> {
    const step: Step = function* (transaction) {
      yield transaction.objectStore('inodes').put(content, 'probe');
      yield transaction.objectStore('inodes').delete('probe');
    };
    const probe = this.use((database) => commit(database.transaction(['inodes'], 'readwrite'), [step]));
    return (await Promise.allSettled([probe]))[0].status === 'fulfilled';
  }

  private async writeOnce(changes: Change[], signal?: AbortSignal): Promise<void> {
    const steps: Step[] = [];
    for (const change of changes) steps.push(await this.stepFor(change));
    const tables = changes.flatMap(({ table }) => (table === 'files' ? VOLUME_TABLES : [table]));
    try {
      await this.use((database) => {
        signal?.throwIfAborted();
        return commit(database.transaction([...new Set(tables)], 'readwrite', { durability: 'strict' }), steps, signal);
      });
    } catch (error) {
      signal?.throwIfAborted();
      throw error;
    }
  }

  private async stepFor(change: Change): Promise<Step> {
    if (change.table === 'files') return this.stepForFiles(change);
    return (transaction) => {
      const table = transaction.objectStore(change.table);
      return [change.value === null ? table.delete(change.key) : table.put(change.value, change.key)];
    };
  }

  /** The caller holds the repository's lock, so the directory cannot change between this read and the write. */
  private async stepForFiles({ key, value, keepOthers }: FilesChange): Promise<Step> {
    const written = emptyVolume();
    if (keepOthers) written.superblock = (await this.volume(key)).superblock;
    if (value.size > 0) await writeFiles(written, value);
    const contents = new Map<number, Blob | ArrayBuffer>();
    for (const [inode, blob] of written.inodes) contents.set(inode, this.takesBlobs ? blob : await blob.arrayBuffer());
    return function* (transaction) {
      const [superblocks, inodes] = [transaction.objectStore('superblocks'), transaction.objectStore('inodes')];
      if (!keepOthers) yield inodes.delete(inodesOf(key));
      yield written.superblock ? superblocks.put(written.superblock, key) : superblocks.delete(key);
      for (const [inode, content] of contents) yield inodes.put(content, [key, inode]);
    };
  }

  private async use<Result>(work: (database: IDBPDatabase) => Promise<Result>): Promise<Result> {
    const forget = (): void => void (this.connection = null);
    try {
      this.connection ??= connect(this.migrations, forget);
      this.connection.catch(forget);
      return await work(await this.connection);
    } catch (error) {
      throw explain(error);
    }
  }
}

async function commit(transaction: Writing, steps: Step[], signal?: AbortSignal): Promise<void> {
  let thrown: unknown = null;
  const abort = (): void => {
    try {
      transaction.abort();
    } catch {
      // It has ended already, one way or the other.
    }
  };
  signal?.addEventListener('abort', abort);
  try {
    // A request that fails aborts the transaction, and is reported from there.
    for (const step of steps) for (const request of step(transaction)) request.catch(() => undefined);
  } catch (error) {
    // Left alone, the transaction would commit the requests that came before this one.
    thrown = error;
    abort();
  }
  try {
    await transaction.done;
  } catch (error) {
    throw thrown ?? transaction.error ?? error;
  } finally {
    signal?.removeEventListener('abort', abort);
  }
}
