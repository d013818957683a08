import type { Bytes } from '../base/bytes.ts';
import { grown } from '../base/grown.ts';
import type { Commit } from './commit.ts';
import type { Ident, Person } from './ident.ts';
import { emptyOidColumn, oidAt, pushOid } from './oid-column.ts';
import { OidList } from './oid-list.ts';
import type { ObjectError, Oid } from './repository.ts';
import type { Tag } from './tag.ts';

/** A commit's position in a `History`, and in every column that goes with it. */
export type CommitIndex = number;
export const NO_COMMIT: CommitIndex = -1;

/** An annotated tag: one that a ref names, or one that such a tag points at. */
export interface TagRecord extends Tag {
  oid: Oid;
  /** The refs that point straight at it. */
  refs: string[];
  /** The commit under all its tags, or `NO_COMMIT`. */
  commit: CommitIndex;
}

/** An object that the history names and that could not be read. */
export interface Gap {
  error: ObjectError;
  /** The commit whose parent it is, or `NO_COMMIT` where a ref or tag names it. */
  child: CommitIndex;
  ref: string | null;
}

/** What is kept of a commit. The rest is read again when it is needed. */
export type CommitFacts = Pick<
  Commit,
  'tree' | 'author' | 'committer' | 'subject' | 'malformed' | 'hasUnsignedText' | 'mergetags'
>;

/** The part of a `History` that depends on the commits alone, as plain data that can be stored. */
export type CommitColumns = Pick<
  History,
  | 'oids'
  | 'trees'
  | 'subjects'
  | 'authors'
  | 'committers'
  | 'authorTimes'
  | 'committerTimes'
  | 'malformed'
  | 'withUnsignedText'
  | 'mergetags'
  | 'parentStarts'
  | 'parentList'
>;

const FIRST_ROOM = 256;
/** Room in a typed array takes no memory until it is used, whereas an outgrown one does until a full collection. */
const GROWTH = 4;

export function parentsIn({ parentStarts, parentList }: CommitColumns, commit: CommitIndex): CommitIndex[] {
  const start = parentStarts[commit] ?? 0;
  const end = parentStarts[commit + 1] ?? 0;
  // A literal is several times faster than a copy, and nearly every commit has one parent.
  if (end - start === 1) return [parentList[start]!];
  const parents: CommitIndex[] = [];
  for (let at = start; at < end; at++) parents.push(parentList[at]!);
  return parents;
}

/** Commits in columns, since there can be millions. */
export class History {
  private readonly list = new OidList();
  readonly oids = this.list.oids;
  readonly trees = emptyOidColumn();
  readonly subjects: string[] = [];
  readonly authors: Person[] = [];
  readonly committers: Person[] = [];
  /** Until `trim`, the typed columns have room to spare, and are replaced as they fill. */
  authorTimes = new Float64Array(FIRST_ROOM);
  committerTimes = new Float64Array(FIRST_ROOM);
  readonly malformed = new Map<CommitIndex, string>();
  readonly withUnsignedText = new Set<CommitIndex>();
  readonly mergetags = new Map<CommitIndex, Bytes[]>();
  /** A commit's parents are `parentList` from its start to the next commit's. */
  parentStarts = new Int32Array(FIRST_ROOM + 1);
  parentList = new Int32Array(FIRST_ROOM);
  readonly tags: TagRecord[] = [];
  readonly gaps: Gap[] = [];
  /** The commit that each walked ref leads to, through any tags. */
  readonly tips = new Map<string, CommitIndex>();
  /** Every commit after all of its parents, and otherwise oldest first. Set once the walk has ended. */
  order = new Int32Array(0);

  private lastLine: readonly CommitIndex[] = [];
  private everyCommit: readonly CommitIndex[] = [];
  private readonly tagPositions = new Map<Oid, number>();
  private readonly people = new Map<string, Person>();
  private readonly lastByEmail = new Map<string, Person>();

  get size(): number {
    return this.oids.length;
  }

  indexOf(oid: Oid): CommitIndex {
    return this.list.indexOf(oid);
  }

  /** Null only for a malformed commit, or `NO_COMMIT`. */
  treeOf(commit: CommitIndex): Oid | null {
    return oidAt(this.trees, commit);
  }

  /** `NO_COMMIT` where the name was not walked, or leads to no readable commit. */
  tipOf(name: string | null): CommitIndex {
    return this.tips.get(name ?? '') ?? NO_COMMIT;
  }

  /** The tag's position in `tags`. */
  positionOfTag(oid: Oid | null | undefined): number | undefined {
    return this.tagPositions.get(oid ?? '');
  }

  addTag(tag: TagRecord): void {
    this.tagPositions.set(tag.oid, this.tags.push(tag) - 1);
  }

  /** In the commit's own order, with `NO_COMMIT` for each parent that is in `gaps` or was not asked for. */
  parentsOf(commit: CommitIndex): CommitIndex[] {
    return parentsIn(this, commit);
  }

  /** The commit and its first parents, oldest first. The oldest has no parent, or an absent one. Ask once the walk has ended. */
  firstParentLine(tip: CommitIndex): readonly CommitIndex[] {
    if (this.lastLine.at(-1) === tip) return this.lastLine;
    // It is counted first, since a growing array leaves twice its size behind.
    let length = 0;
    for (let commit = tip; commit !== NO_COMMIT; commit = this.firstParentOf(commit)) length++;
    const line = new Array<CommitIndex>(length);
    for (let commit = tip; commit !== NO_COMMIT; commit = this.firstParentOf(commit)) line[--length] = commit;
    return (this.lastLine = line);
  }

  /** The commits that pass, in `order`. A typed array's own `filter` is several times slower. */
  where(passes: (commit: CommitIndex) => unknown): readonly CommitIndex[] {
    const { order } = this;
    let found = 0;
    while (found < order.length && passes(order[found]!)) found++;
    // Often all pass, and one list then serves every caller.
    if (found === order.length && found === this.everyCommit.length) return this.everyCommit;
    const commits = new Array<CommitIndex>(order.length);
    for (let at = 0; at < found; at++) commits[at] = order[at]!;
    for (let at = found + 1; at < order.length; at++) if (passes(order[at]!)) commits[found++] = order[at]!;
    commits.length = found;
    return found === order.length ? (this.everyCommit = commits) : commits;
  }

  /** A column with 1 for these commits. */
  columnOf(commits: readonly CommitIndex[]): Uint8Array {
    const column = new Uint8Array(this.size);
    for (const commit of commits) column[commit] = 1;
    return column;
  }

  /** A column with 1 for these commits and all their ancestors. */
  reachableFrom(tips: Iterable<CommitIndex>): Uint8Array {
    const reached = new Uint8Array(this.size);
    const pending = [...tips];
    for (let commit = pending.pop(); commit !== undefined; commit = pending.pop()) {
      if (commit === NO_COMMIT || reached[commit]) continue;
      reached[commit] = 1;
      for (let at = this.parentStarts[commit]!; at < this.parentStarts[commit + 1]!; at++) {
        pending.push(this.parentList[at]!);
      }
    }
    return reached;
  }

  /** Adds a commit whose parents are set later, with `setParent`. */
  add(oid: Oid, facts: CommitFacts, parentCount: number): CommitIndex {
    const commit = this.list.add(oid);
    const start = this.parentStarts[commit]!;
    const end = start + parentCount;
    this.makeRoom(commit + 1, end);
    pushOid(this.trees, facts.tree);
    this.subjects.push(facts.subject);
    this.authors.push(this.person(facts.author));
    this.committers.push(this.person(facts.committer));
    this.authorTimes[commit] = facts.author.time;
    this.committerTimes[commit] = facts.committer.time;
    if (facts.malformed !== null) this.malformed.set(commit, facts.malformed);
    if (facts.hasUnsignedText) this.withUnsignedText.add(commit);
    if (facts.mergetags.length > 0) this.mergetags.set(commit, facts.mergetags);
    for (let at = start; at < end; at++) this.parentList[at] = NO_COMMIT;
    this.parentStarts[commit + 1] = end;
    return commit;
  }

  /** As `add`, for a commit that an earlier history holds. */
  copy(from: CommitColumns, at: CommitIndex, parentCount: number): CommitIndex {
    const [author, committer] = [from.authors[at]!, from.committers[at]!];
    const facts = {
      tree: oidAt(from.trees, at),
      subject: from.subjects[at]!,
      author: { name: author.name, email: author.email, time: from.authorTimes[at]! },
      committer: { name: committer.name, email: committer.email, time: from.committerTimes[at]! },
      malformed: from.malformed.get(at) ?? null,
      hasUnsignedText: from.withUnsignedText.has(at),
      mergetags: from.mergetags.get(at) ?? [],
    };
    return this.add(from.oids[at]!, facts, parentCount);
  }

  setParent(commit: CommitIndex, position: number, parent: CommitIndex): void {
    this.parentList[this.parentStarts[commit]! + position] = parent;
  }

  /** Ends each typed column with its last value, once every commit has been added. */
  trim(): void {
    const { size } = this;
    this.authorTimes = this.authorTimes.subarray(0, size);
    this.committerTimes = this.committerTimes.subarray(0, size);
    this.parentStarts = this.parentStarts.subarray(0, size + 1);
    this.parentList = this.parentList.subarray(0, this.parentStarts[size]);
  }

  columns(): CommitColumns {
    const { oids, trees, subjects, authors, committers, authorTimes, committerTimes } = this;
    const { malformed, withUnsignedText, mergetags, parentStarts, parentList } = this;
    return {
      oids,
      trees,
      subjects,
      authors,
      committers,
      authorTimes,
      committerTimes,
      malformed,
      withUnsignedText,
      mergetags,
      parentStarts,
      parentList,
    };
  }

  /** During the walk, `NO_COMMIT` also for one that is still to be read. */
  firstParentOf(commit: CommitIndex): CommitIndex {
    const start = this.parentStarts[commit] ?? 0;
    return start < (this.parentStarts[commit + 1] ?? 0) ? this.parentList[start]! : NO_COMMIT;
  }

  private makeRoom(commits: number, parents: number): void {
    if (parents > this.parentList.length) this.parentList = grown(this.parentList, new Int32Array(parents * GROWTH));
    if (commits <= this.committerTimes.length) return;
    this.authorTimes = grown(this.authorTimes, new Float64Array(commits * GROWTH));
    this.committerTimes = grown(this.committerTimes, new Float64Array(commits * GROWTH));
    this.parentStarts = grown(this.parentStarts, new Int32Array(commits * GROWTH + 1));
  }

  private person({ name, email }: Ident): Person {
    const last = this.lastByEmail.get(email);
    if (last?.name === name) return last;
    const key = `${name}\n${email}`;
    let person = this.people.get(key);
    if (!person) this.people.set(key, (person = { name, email }));
    this.lastByEmail.set(email, person);
    return person;
  }
}
