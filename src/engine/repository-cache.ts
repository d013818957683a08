import type { Facts } from '../audit/facts.ts';
import type { Changes } from '../audit/baseline.ts';
import type { Control } from '../base/progress.ts';
import type { ObjectStore, Repository } from '../git/repository.ts';
import { loadFacts } from '../storage/facts-cache.ts';
import { openObjects } from '../storage/packs.ts';
import type { RepositoryRecord } from '../storage/records.ts';
import type { SelectedObjects } from '../storage/selected-objects.ts';
import { fromFiles } from '../storage/snapshot.ts';
import type { Store } from '../storage/store.ts';
import { type FetchedSource, openPicked } from './fetched-source.ts';
import type { SourceRequest } from './engine.ts';
import type { GithubCopy } from './github-copy.ts';
import { PartialCopy } from './partial-copy.ts';

export interface OpenRepository extends Pick<FetchedSource, 'finishIndex'> {
  record: RepositoryRecord;
  repository: Repository;
  /** Set where only a selection is stored. */
  selected: SelectedObjects | null;
  /** Set where objects are fetched as audits read them. It then makes the repository for each audit. */
  github: GithubCopy | null;
  /** The same, for a clone that left something out. */
  partial: PartialCopy | null;
  /** What the first remembered audit of this revision found new. Undefined before that audit. */
  news?: Omit<Changes, 'open'> | null;
}

/** What an earlier audit of a repository learnt, and of which lineage of its content. */
export interface Learnt {
  id: string;
  lineage: string;
  facts: Facts;
}

interface Arrived extends Pick<FetchedSource, 'github' | 'remote'> {
  revision: string;
  fetchedSource: FetchedSource | null;
}

/** What the worker holds in memory: one open repository, its facts, and the folders that were picked in this visit. */
export class RepositoryCache {
  learnt: Learnt | null = null;
  private current: OpenRepository | null = null;
  private arrived: Arrived | null = null;
  private readonly atHand = new Map<string, () => Promise<ObjectStore>>();

  get github(): GithubCopy | null {
    return this.current?.github ?? null;
  }

  /** Stores what the open repository has fetched since its audit. */
  keep(): void {
    void (this.current?.github ?? this.current?.partial)?.keep();
  }

  put({ id, revision }: RepositoryRecord, fetchedSource: FetchedSource): void {
    const { atHand, relation, github, remote } = fetchedSource;
    this.arrived = { revision, github, remote, fetchedSource: relation === 'adds' || github ? null : fetchedSource };
    if (atHand) this.atHand.set(id, () => Promise.resolve(atHand));
    else this.atHand.delete(id);
  }

  /** A folder or file that an earlier worker of this visit was given. */
  offerSource(id: string, source: SourceRequest): void {
    if (source.kind === 'url') return;
    this.atHand.set(
      id,
      async () => (await openPicked(source.kind === 'file' ? source.file : source.folder, {})).objects,
    );
  }

  /** The next audit reads from the store. */
  close(): void {
    this.current = this.arrived = null;
  }

  forget(id: string): void {
    this.atHand.delete(id);
    this.close();
    if (this.learnt?.id === id) this.learnt = null;
  }

  async open(store: Store, id: string, control: Control): Promise<OpenRepository> {
    const record = await store.repository(id);
    if (this.current?.record.revision === record.revision) return this.current;
    const arrived = this.arrived?.revision === record.revision ? this.arrived : null;
    const fetchedSource = arrived?.fetchedSource;
    this.close();
    const snapshot = fetchedSource?.snapshot ?? (await fromFiles(await store.database.files(id)));
    const stored = fetchedSource?.objects ?? (await openObjects(snapshot, control));
    const selected = snapshot.isSelection
      ? new (await import('../storage/selected-objects.ts')).SelectedObjects(stored, await this.sourceOf(id))
      : null;
    const { hash, refs, aliases, head, shallow, config, notices, leftOut } = snapshot;
    const repository = { hash, refs, aliases, head, shallow, config, notices, objects: selected ?? stored };
    const github =
      record.source.kind === 'github'
        ? await (
            await import('./github-copy.ts')
          ).GithubCopy.of(store, record, record.source, { snapshot, stored, source: arrived?.github })
        : null;
    const partial = leftOut ? new PartialCopy(store, record, repository, leftOut, arrived?.remote) : null;
    return (this.current = { record, repository, selected, github, partial, finishIndex: fetchedSource?.finishIndex });
  }

  /** Facts of another build still say which commits the last audit saw. */
  async recall(store: Store, id: string): Promise<Learnt | null> {
    if (this.learnt?.id !== id) {
      this.learnt = null;
      const stored = await loadFacts(store, id);
      if (stored) this.learnt = { id, ...stored };
    }
    return this.learnt;
  }

  /** Null also if the folder has gone: the audit then says what it lacks. */
  private async sourceOf(id: string): Promise<ObjectStore | null> {
    return (
      (await this.atHand
        .get(id)?.()
        .catch(() => null)) ?? null
    );
  }
}
