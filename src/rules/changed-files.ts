import { type Bytes, decodeBinary } from '../base/bytes.ts';
import { LIMITS } from '../base/limits.ts';
import { Pace } from '../base/pace.ts';
import { ObjectError, type Oid, OID_BYTES, type Repository } from '../git/repository.ts';
import { parseTree, readTreeBody, type TreeEntry } from '../git/tree.ts';

export interface ChangedFile {
  path: string;
  entry: TreeEntry;
  /** Whether no parent has a file at this path. */
  added: boolean;
}

/** A few small trees that name each other can stand for billions of paths. */
export class TooManyPaths extends Error {}

/** Work is counted in paths. So many bytes of tree compared, or characters of path built, cost as much as one. */
const TREE_BYTES_A_PATH = 4096;
const CHARACTERS_A_PATH = 64;
/** Each commit adds this to what the whole audit may spend, so that many bombs cost little more than one. */
const PATHS_EARNED_A_COMMIT = 2000;
const CACHED_TREE_BYTES = 4 * 1024 * 1024;

/** A tree with where each entry starts, and where the last one ends. */
interface RawTree {
  oid: Oid;
  body: Bytes;
  starts: number[];
  /** Every entry, once the tree has been met as a new folder. */
  asNew?: Change[];
}

/** An entry, with what the parents have under its name. */
interface Change {
  entry: TreeEntry;
  earlier: Oid[];
}

function sameEntry(a: RawTree, inA: number, b: RawTree, inB: number): boolean {
  const [from, otherFrom] = [a.starts[inA]!, b.starts[inB]!];
  const length = a.starts[inA + 1]! - from;
  if (length !== b.starts[inB + 1]! - otherFrom) return false;
  for (let at = length - 1; at >= 0; at--) if (a.body[from + at] !== b.body[otherFrom + at]) return false;
  return true;
}

/** The entry's name, byte for byte, with the slash that git sorts a folder by. */
function sortKey({ body, starts }: RawTree, position: number): string {
  const start = starts[position]!;
  const space = body.indexOf(32, start);
  const isFolder = (parseInt(decodeBinary(body.subarray(start, space)), 8) & 0o170000) === 0o040000;
  return decodeBinary(body.subarray(space + 1, body.indexOf(0, start))) + (isFolder ? '/' : '');
}

/**
 * The positions of the entries that `parent` does not hold as they are, each with the position of the entry that it
 * replaces. Equal entries are passed over undecoded. Trees out of order can only make more entries look new.
 */
function differences(tree: RawTree, parent: RawTree): Map<number, number | null> {
  const found = new Map<number, number | null>();
  const parentEntries = parent.starts.length - 1;
  for (let [own, other] = [0, 0]; own < tree.starts.length - 1; own++) {
    if (other < parentEntries && sameEntry(tree, own, parent, other)) {
      other++;
      continue;
    }
    const key = sortKey(tree, own);
    let otherKey = '';
    while (other < parentEntries && (otherKey = sortKey(parent, other)) < key) other++;
    if (other === parentEntries || otherKey !== key) found.set(own, null);
    else if (sameEntry(tree, own, parent, other++)) continue;
    else found.set(own, other - 1);
  }
  return found;
}

/** Finds what commits add or change against all of their parents, reading only the subtrees that differ. */
export class ChangeFinder {
  private readonly trees = new Map<Oid, RawTree>();
  private cachedBytes = 0;
  private auditAllowance = 2 * LIMITS.pathsPerCommit;
  private commitAllowance = 0;

  constructor(
    private readonly repository: Repository,
    private readonly pace = new Pace(),
  ) {}

  /** Throws `TooManyPaths` or an `ObjectError`, after visiting the files found until then. */
  async visitChanges(tree: Oid, parents: Oid[], visit: (file: ChangedFile) => void | Promise<void>): Promise<void> {
    this.auditAllowance = Math.max(this.auditAllowance, 0) + PATHS_EARNED_A_COMMIT;
    this.commitAllowance = LIMITS.pathsPerCommit;
    const pending = [{ folder: '', depth: 0, tree, parents }];
    for (let next = pending.pop(); next; next = pending.pop()) {
      if (next.depth > LIMITS.treeDepth) throw new TooManyPaths();
      for (const { entry, earlier } of await this.changedEntries(next.tree, next.parents)) {
        const path = next.folder + entry.name;
        this.spend(1 + Math.floor(path.length / CHARACTERS_A_PATH));
        if (entry.kind === 'tree') {
          pending.push({ folder: `${path}/`, depth: next.depth + 1, tree: entry.oid, parents: earlier });
          continue;
        }
        const visiting = visit({ path, entry, added: earlier.length === 0 });
        if (visiting) await visiting;
        if (this.pace.due) await this.pace.rest();
      }
    }
  }

  /** The entries that differ from every parent's. */
  private async changedEntries(oid: Oid, parents: Oid[]): Promise<Change[]> {
    if (parents.includes(oid)) return [];
    const tree = await this.read(oid);
    let changed: Map<number, Oid[]> | null = null;
    for (const parentOid of new Set(parents)) {
      const parent = await this.read(parentOid);
      const found = differences(tree, parent);
      this.spend((tree.body.length + parent.body.length) / TREE_BYTES_A_PATH + found.size / 2);
      const stillChanged = new Map<number, Oid[]>();
      for (const [position, replaced] of found) {
        const earlier: Oid[] | undefined = changed ? changed.get(position) : [];
        if (!earlier) continue;
        if (replaced !== null) earlier.push(this.entryAt(parent, replaced).oid);
        stillChanged.set(position, earlier);
      }
      changed = stillChanged;
    }
    if (changed) return [...changed].map(([position, earlier]) => ({ entry: this.entryAt(tree, position), earlier }));
    return (tree.asNew ??= parseTree(oid, tree.body, this.repository.hash).map((entry) => ({ entry, earlier: [] })));
  }

  private entryAt({ oid, body, starts }: RawTree, position: number): TreeEntry {
    return parseTree(oid, body.subarray(starts[position], starts[position + 1]), this.repository.hash)[0]!;
  }

  private spend(paths: number): void {
    this.auditAllowance -= paths;
    this.commitAllowance -= paths;
    if (this.auditAllowance < 0 || this.commitAllowance < 0) throw new TooManyPaths();
  }

  /** A commit's trees are its child's parent trees, so recent ones are kept. */
  private async read(oid: Oid): Promise<RawTree> {
    const cached = this.trees.get(oid);
    if (cached) return cached;
    const body = await readTreeBody(this.repository, oid);
    this.spend(body.length / TREE_BYTES_A_PATH);
    const tree = { oid, body, starts: entryStarts(oid, body, OID_BYTES[this.repository.hash]) };
    if ((this.cachedBytes += body.length + 256) > CACHED_TREE_BYTES) {
      this.trees.clear();
      this.cachedBytes = body.length;
    }
    this.trees.set(oid, tree);
    return tree;
  }
}

function entryStarts(oid: Oid, body: Bytes, oidBytes: number): number[] {
  const starts = [0];
  for (let at = 0; at < body.length; starts.push(at)) {
    while (at < body.length && body[at] !== 32 && body[at] !== 0) at++;
    const hasMode = body[at] === 32;
    while (at < body.length && body[at] !== 0) at++;
    at += 1 + oidBytes;
    if (!hasMode || at > body.length) throw new ObjectError('corrupt-object', oid, `Tree ${oid} is unreadable.`);
  }
  return starts;
}
