import { LIMITS } from '../base/limits.ts';
import { Pace } from '../base/pace.ts';
import type { Control } from '../base/progress.ts';
import { type Commit, parseCommit } from './commit.ts';
import { type CommitColumns, type CommitIndex, type History, NO_COMMIT, parentsIn, type TagRecord } from './history.ts';
import { OidList } from './oid-list.ts';
import { CommitHeap, parentsFirst } from './order.ts';
import { bodyOf, ObjectError, type Oid, orObjectError, type Repository } from './repository.ts';
import { parseTag } from './tag.ts';

/** Hears of each commit as it joins the history. A returned promise holds the walk back until it settles. */
export interface CommitListener {
  /** Whether it has the commit's signature already, which `onRead` then need not be given. */
  hasSignature?(oid: Oid): boolean;
  onRead(commit: CommitIndex, parsed: Commit): Promise<void> | void;
  /** The commit was taken from position `earlier` of the earlier columns, and not read again. */
  onReused(commit: CommitIndex, earlier: CommitIndex): void;
}

/** What a ref or tag leads to. `commit` is null for a tree, a blob or something unreadable. */
interface Peeled {
  commit: Oid | null;
  tag: TagRecord | null;
  error: ObjectError | null;
  /** How many tags lie on the way. */
  nesting: number;
}

function tooDeep(oid: Oid): ObjectError {
  return new ObjectError('corrupt-object', oid, `Object ${oid} is among more than ${LIMITS.tagDepth} nested tags.`);
}

class Walk {
  private readonly peeled = new Map<Oid, Peeled>();
  private readonly unreadable = new Map<Oid, ObjectError>();
  private readonly earlierIndexes = new OidList();
  /** Commits whose parents are still to be visited. Newest first is the order of a pack, and so reads it in one pass. */
  private readonly open = new CommitHeap<{ commit: CommitIndex; rank: number; parents: readonly Oid[] }>();

  constructor(
    private readonly repository: Repository,
    private readonly history: History,
    private readonly listener: CommitListener,
    private readonly earlier: CommitColumns | null,
    private readonly within: ReadonlySet<Oid> | null,
  ) {
    for (const oid of earlier?.oids ?? []) this.earlierIndexes.add(oid);
  }

  async run(tips: ReadonlyMap<string, Oid>, alone: ReadonlySet<string>, control: Control): Promise<void> {
    const { history } = this;
    const { shallow } = this.repository;
    const pace = new Pace(control.signal);
    const lone: Oid[] = [];
    const starts: Oid[] = [];
    for (const [ref, oid] of tips) {
      const { commit, tag, error } = await this.peel(oid, 0);
      tag?.refs.push(ref);
      if (error) history.gaps.push({ error, child: NO_COMMIT, ref });
      if (commit !== null) (alone.has(ref) ? lone : starts).push(commit);
      if (pace.due) await pace.rest();
    }
    this.open.push({ commit: NO_COMMIT, rank: 0, parents: starts });
    for (let next = this.open.pop(); next; next = this.open.pop()) {
      const { commit: child, parents: oids } = next;
      for (let position = 0; position < oids.length; position++) {
        const oid = oids[position]!;
        if (child !== NO_COMMIT && this.within?.has(oid) === false) continue;
        if (child !== NO_COMMIT && shallow.size > 0 && shallow.has(history.oids[child]!)) {
          history.gaps.push({
            error: new ObjectError('missing-object', oid, `Commit ${oid} is cut off.`),
            child,
            ref: null,
          });
          continue;
        }
        let commit = history.indexOf(oid);
        if (commit === NO_COMMIT) commit = this.reuse(oid);
        if (commit === NO_COMMIT) commit = await this.read(oid, child);
        if (child !== NO_COMMIT) history.setParent(child, position, commit);
        if (!pace.due) continue;
        control.onProgress?.({ phase: 'reading', done: history.size, total: null });
        await pace.rest();
      }
    }
    // Their parents are queued like any others, and never visited.
    for (const oid of lone) if (history.indexOf(oid) === NO_COMMIT) await this.read(oid, NO_COMMIT);
    for (const [ref, oid] of tips) history.tips.set(ref, this.commitUnder(oid));
    for (const tag of history.tags) tag.commit = this.commitUnder(tag.oid);
    history.trim();
    history.order = parentsFirst(history);
  }

  private queue(commit: CommitIndex, parents: readonly Oid[]): void {
    this.open.push({ commit, rank: this.history.committerTimes[commit]!, parents });
  }

  private commitUnder(oid: Oid): CommitIndex {
    return this.history.indexOf(this.peeled.get(oid)?.commit ?? '');
  }

  private async peel(oid: Oid, depth: number): Promise<Peeled> {
    let peeled = this.peeled.get(oid);
    if (!peeled) this.peeled.set(oid, (peeled = await this.peelAnew(oid, depth)));
    return peeled;
  }

  private async peelAnew(oid: Oid, depth: number): Promise<Peeled> {
    const nothing = { commit: null, tag: null, error: null, nesting: 0 };
    if (this.earlierIndexes.indexOf(oid) !== NO_COMMIT) return { ...nothing, commit: oid };
    if (depth > LIMITS.tagDepth) return { ...nothing, error: tooDeep(oid) };
    const object = await orObjectError(this.repository.objects.read(oid));
    if (object instanceof ObjectError) return { ...nothing, error: object.isLargeBlob ? null : object };
    if (object.type !== 'tag') return { ...nothing, commit: object.type === 'commit' ? oid : null };

    // With the spread first, Node 20 would give each tag a hidden class of its own.
    const tag = { oid, refs: [], commit: NO_COMMIT, ...parseTag(object.body, this.repository.hash) };
    this.history.addTag(tag);
    if (tag.target === null) return { ...nothing, tag };
    const under = await this.peel(tag.target, depth + 1);
    // Inner tags that have refs of their own were peeled already, and so added nothing to `depth`.
    const nesting = under.nesting + 1;
    if (nesting > LIMITS.tagDepth) return { commit: null, tag, error: under.error ?? tooDeep(oid), nesting };
    // A source without blobs or trees still holds every commit and tag.
    const beyondHistory = under.error?.code === 'missing-object' && (tag.type === 'blob' || tag.type === 'tree');
    return { commit: under.commit, tag, error: beyondHistory ? null : under.error, nesting };
  }

  private reuse(oid: Oid): CommitIndex {
    const { earlier } = this;
    const at = earlier ? this.earlierIndexes.indexOf(oid) : NO_COMMIT;
    if (!earlier || at === NO_COMMIT) return NO_COMMIT;
    const parents = parentsIn(earlier, at);
    // The columns do not keep the id of a parent that was absent.
    if (parents.includes(NO_COMMIT)) return NO_COMMIT;
    const commit = this.history.copy(earlier, at, parents.length);
    this.queue(
      commit,
      parents.map((parent) => earlier.oids[parent]!),
    );
    this.listener.onReused(commit, at);
    return commit;
  }

  private async read(oid: Oid, child: CommitIndex): Promise<CommitIndex> {
    const { repository, history } = this;
    let parsed: Commit;
    try {
      if (this.unreadable.size > 0 && this.unreadable.has(oid)) throw this.unreadable.get(oid);
      const body = bodyOf(await repository.objects.read(oid), oid, 'commit');
      parsed = parseCommit(body, repository.hash, this.listener.hasSignature?.(oid));
    } catch (error) {
      if (!(error instanceof ObjectError)) throw error;
      this.unreadable.set(oid, error);
      history.gaps.push({ error, child, ref: null });
      return NO_COMMIT;
    }
    const commit = history.add(oid, parsed, parsed.parents.length);
    this.queue(commit, parsed.parents);
    const wait = this.listener.onRead(commit, parsed);
    if (wait) await wait;
    return commit;
  }
}

/**
 * Fills an empty history with every commit and tag that the tips reach. What cannot be read becomes a gap. Of the tips
 * that `alone` names, only the commit is read: its parents are absent, and no gap. So are those not `within`.
 */
export function walk(
  repository: Repository,
  tips: ReadonlyMap<string, Oid>,
  into: {
    history: History;
    listener: CommitListener;
    earlier: CommitColumns | null;
    alone?: ReadonlySet<string>;
    within?: ReadonlySet<Oid> | null;
  },
  control: Control = {},
): Promise<void> {
  const { history, listener, earlier, alone = new Set<string>(), within = null } = into;
  return new Walk(repository, history, listener, earlier, within).run(tips, alone, control);
}
