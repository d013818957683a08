import type { Facts } from '../audit/facts.ts';
import { toFailure } from '../base/errors.ts';
import { type Files, sizeOf } from '../storage/database.ts';
import { saveFacts, isWorthSaving } from '../storage/facts-cache.ts';
import { indexedIfPossible } from '../storage/packs.ts';
import type { RepositoryRecord } from '../storage/records.ts';
import { fromFiles, packFiles } from '../storage/snapshot.ts';
import type { Store } from '../storage/store.ts';
import type { Learnt, OpenRepository } from './repository-cache.ts';

/** The pause after an audit, or after the last slice of its report. */
const DELAY_MILLISECONDS = 700;

/** Adds the files that `make` returns, unless the repository's content has been replaced meanwhile. */
export function addFiles(
  store: Store,
  opened: RepositoryRecord,
  make: (stored: Files) => Promise<Files>,
): Promise<void> {
  const { id, lineage } = opened;
  return store.holdContent(id, async () => {
    if ((await store.database.get('repositories', id))?.lineage !== lineage) return;
    const stored = await store.database.files(id);
    const added = await make(stored);
    if (added.size === 0) return;
    await store.withRepository(id, (record) =>
      store.write([
        { table: 'files', key: id, value: added, keepOthers: true },
        { table: 'repositories', key: id, value: { ...record, bytes: sizeOf(new Map([...stored, ...added])) } },
      ]),
    );
  });
}

/** Runs `save` once at a time. A failure is told as `what` not being stored, unless the repository was deleted. */
export function oneSaveAtATime(what: string, storeOf: () => Store, save: () => Promise<void>): () => Promise<void> {
  let saving = Promise.resolve();
  return () =>
    (saving = saving.then(save).catch((error: unknown) => {
      const { code, message } = toFailure(error);
      if (code !== 'not-found') storeOf().tell(`${what} could not be stored. ${message}`);
    }));
}

async function addWhatWasRead(store: Store, { record, repository, selected }: OpenRepository): Promise<void> {
  if (!selected || selected.toAdd.size === 0) return;
  const oids = [...selected.toAdd];
  const { packOf } = await import('../storage/selection.ts');
  await addFiles(store, record, async () => packFiles([await packOf(repository, oids, {})]));
  for (const oid of oids) selected.toAdd.delete(oid);
}

async function missingIndexes(stored: Files, { finishIndex }: OpenRepository): Promise<Files> {
  const { packs, hash } = await fromFiles(stored);
  const lacking = packs.filter(({ index }) => index === null);
  const files = new Map<string, Blob>();
  // It may read from a picked file that has since changed. The stored pack then gets a pass of its own.
  const finished = lacking.length > 0 ? await finishIndex?.().catch(() => null) : null;
  for (const { name, pack } of lacking) {
    const isFinished = finished && name === `pack-${finished.checksum}`;
    const index = isFinished ? new Blob([finished.index]) : (await indexedIfPossible(pack, hash, {}))?.index;
    if (index) files.set(`objects/pack/${name}.idx`, index);
  }
  return files;
}

/** What can wait until an audit has been shown. If the tab closes first, the next audit leads to it again. */
export class Housekeeper {
  private queue = Promise.resolve();
  private readonly chores: (() => Promise<void>)[] = [];
  private timer: ReturnType<typeof setTimeout> | undefined;
  private readonly indexed = new WeakSet<OpenRepository>();

  /** `before` are the facts that the audit started from. */
  schedule(store: Store, open: OpenRepository, learnt: Learnt, before: Facts | null): void {
    this.chores.push(() => this.tidy(store, open, learnt, before));
    this.postpone();
  }

  /** Keeps the thread free for a little longer. */
  postpone(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      for (const chore of this.chores.splice(0)) this.queue = this.queue.then(chore);
    }, DELAY_MILLISECONDS);
  }

  private async tidy(store: Store, open: OpenRepository, learnt: Learnt, before: Facts | null): Promise<void> {
    try {
      await addWhatWasRead(store, open);
    } catch (error) {
      const { code, message } = toFailure(error);
      if (code !== 'not-found') store.tell(`What this audit read from the folder could not be stored. ${message}`);
      // Its facts would stand in for objects that the store lacks.
      return;
    }
    // Both only save time, so a failure, such as a full disk, loses nothing.
    if (isWorthSaving(learnt.facts, before)) await Promise.allSettled([saveFacts(store, learnt)]);
    if (this.indexed.has(open)) return;
    this.indexed.add(open);
    await Promise.allSettled([addFiles(store, open.record, (stored) => missingIndexes(stored, open))]);
  }
}
