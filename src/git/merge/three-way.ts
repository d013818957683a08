import { type Bytes, decodeUtf8, encodeBinary, toHex } from '../../base/bytes.ts';
import { LIMITS } from '../../base/limits.ts';
import { Allowance, AllowanceSpent } from '../allowance.ts';
import { Attributes, ATTRIBUTES_FILE, type AttributeSources } from '../attributes.ts';
import { createHasher, type Hasher, hashObject } from '../hash.ts';
import { type Oid, readTyped, type Repository } from '../repository.ts';
import type { TreeEntry } from '../tree.ts';
import { readFolder } from './folder.ts';
import { mergeLines, type Three } from './lines.ts';

export interface MergeTrees {
  base: Oid;
  ours: Oid;
  theirs: Oid;
  result: Oid;
}

/** The paths at which a merge's tree is not shown to be the three-way merge. With none, it is exactly that. */
export interface MergeFaults {
  /** The three-way merge has no conflict here, and gives something else. */
  ownChanges: string[];
  /** The three-way merge has a conflict here, or would need a rename to be guessed. */
  notReproduced: string[];
}

/** A step is about the work of looking at one line. */
const STEPS_A_MERGE = 20_000_000;
/** Each merge adds this to what a whole audit may spend, so that many bombs cost little more than one. */
const STEPS_EARNED_A_MERGE = 1_000_000;
/** No more than the page keeps of a picked folder's file, so that a later visit can repeat the proof. */
const FILE_BYTES = 8 * 2 ** 20;

type Version = Pick<TreeEntry, 'mode' | 'oid'> | undefined;
type Slot = TreeEntry | undefined;
const CONFLICT = Symbol('conflict');

interface Place {
  /** Ends in a slash, but for the top. */
  path: string;
  depth: number;
  attributes: AttributeSources[];
  /** Where a file and a folder share a name, git writes the folder anew even if one side alone has it. */
  isRebuilt: boolean;
}

function same(a: Version, b: Version): boolean {
  return a?.oid === b?.oid && a?.mode === b?.mode;
}

/** The merge of a value that at most one side changed, or both alike. */
function pick<Value>(
  [base, ours, theirs]: Three<Value>,
  equal: (a: Value, b: Value) => boolean = Object.is,
): Value | typeof CONFLICT {
  return equal(ours, theirs) || equal(base, theirs) ? ours : equal(base, ours) ? theirs : CONFLICT;
}

function shown(path: string): string {
  return decodeUtf8(encodeBinary(path)) || 'the top folder';
}

class Comparison {
  private readonly notReproduced = new Set<string>();
  /** `isNew`: a side added this path, so it may be where a file was moved to. */
  private readonly differences: { path: string; isNew: boolean; oid: Oid | undefined }[] = [];
  /** The files that one side added to a folder which the other removed, and that the result lacks there. */
  private readonly strays = new Set<Oid | undefined>();
  private hasLostFile = false;
  private hasher: Promise<Hasher> | undefined;
  private readonly attributes: Attributes;

  constructor(
    private readonly repository: Repository,
    private readonly allowance: Allowance,
  ) {
    this.attributes = new Attributes(repository.objects, allowance);
  }

  async run({ base, ours, theirs, result }: MergeTrees): Promise<MergeFaults> {
    try {
      await this.folder({ path: '', depth: 0, attributes: [], isRebuilt: false }, [base, ours, theirs], result);
    } catch (error) {
      if (!(error instanceof AllowanceSpent)) throw error;
      this.notReproduced.add('more files or lines than sigtrail will compare');
    }
    const ownChanges = new Set<string>();
    for (const { path, isNew, oid } of this.differences) {
      const mayBeRename = (isNew && this.hasLostFile) || this.strays.has(oid);
      (mayBeRename || this.notReproduced.has(path) ? this.notReproduced : ownChanges).add(path);
    }
    return { ownChanges: [...ownChanges].map(shown).sort(), notReproduced: [...this.notReproduced].map(shown).sort() };
  }

  private get faults(): number {
    return this.notReproduced.size + this.differences.length;
  }

  /** Returns whether the merge leaves anything in the folder. */
  private async folder(place: Place, trees: Three<Oid | undefined>, resultTree: Oid | undefined): Promise<boolean> {
    if (place.depth > LIMITS.treeDepth) throw new AllowanceSpent();
    const sides = [];
    for (const oid of trees) sides.push(await readFolder(this.repository, oid, this.allowance));
    const result = await readFolder(this.repository, resultTree, this.allowance);
    if (sides.some(({ isOdd }) => isOdd)) return Boolean(this.notReproduced.add(place.path));
    if (result.isOdd || result.isPadded) this.differences.push({ path: place.path, isNew: false, oid: resultTree });

    const attributes = sides.map(({ entries }, side) => {
      const [above, own] = [place.attributes[side] ?? [], entries.get(ATTRIBUTES_FILE)];
      return own?.kind === 'file' ? [...above, { folder: place.path, oid: own.oid }] : above;
    });
    const keys = new Set([...sides, result].flatMap(({ entries }) => [...entries.keys()]));
    const wasRemoved = trees[0] !== undefined && trees.includes(undefined);
    const left = new Set<string>();
    for (const key of keys) {
      const slots = [sides[0]!.entries.get(key), sides[1]!.entries.get(key), sides[2]!.entries.get(key)] as Three<Slot>;
      const [path, got] = [place.path + key, result.entries.get(key)];
      const name = key.endsWith('/') ? key.slice(0, -1) : key;
      const isRebuilt = place.isRebuilt || (name !== key && sides.some(({ entries }) => entries.has(name)));
      const merged = pick<Version>(slots, same);
      let isLeft = merged !== undefined;
      if (merged === CONFLICT || !same(merged, got) || isRebuilt) {
        this.allowance.spend(20 + (path.length >> 2));
        isLeft =
          name === key
            ? await this.file(path, slots, got, attributes, wasRemoved)
            : await this.subfolder({ path, depth: place.depth + 1, attributes, isRebuilt }, slots, got);
      }
      if (isLeft && left.has(name)) this.notReproduced.add(place.path + name);
      if (isLeft) left.add(name);
    }
    return left.size > 0;
  }

  private async subfolder(place: Place, slots: Three<Slot>, got: Slot): Promise<boolean> {
    const merged = pick(slots, same);
    const before = this.faults;
    const isLeft = await this.folder(place, slots.map((slot) => slot?.oid) as Three<Oid | undefined>, got?.oid);
    // The same files, in a tree that is written in another way.
    if (merged !== CONFLICT && !same(merged, got) && this.faults === before) this.notReproduced.add(place.path);
    return isLeft;
  }

  /** Returns whether the merge leaves a file there. */
  private async file(
    path: string,
    slots: Three<Slot>,
    got: Slot,
    attributes: AttributeSources[],
    isInRemovedFolder: boolean,
  ): Promise<boolean> {
    const [base, ours, theirs] = slots;
    const picked = pick(slots, same);
    const merged = picked === CONFLICT ? await this.mergeFile(path, slots, got, attributes) : picked;
    if (merged === CONFLICT) {
      this.hasLostFile ||= !ours || !theirs;
      this.notReproduced.add(path);
    } else if (!same(merged, got)) {
      if (isInRemovedFolder && !base && !got) this.strays.add(merged!.oid);
      this.differences.push({ path, isNew: !base && merged !== undefined, oid: (got ?? merged)?.oid });
    }
    return merged !== undefined;
  }

  /** Both sides changed it. Only a regular file's mode and content can be merged. */
  private async mergeFile(
    path: string,
    [base, ours, theirs]: Three<Slot>,
    got: Slot,
    attributes: AttributeSources[],
  ): Promise<Version | typeof CONFLICT> {
    if (base?.kind !== 'file' || ours?.kind !== 'file' || theirs?.kind !== 'file') return CONFLICT;
    const mode = ours.mode === base.mode ? theirs.mode : ours.mode;
    const blobs: Three<Oid> = [base.oid, ours.oid, theirs.oid];
    const picked = pick(blobs);
    if (picked !== CONFLICT) return { mode, oid: picked };

    const drivers = [];
    for (const sources of attributes) drivers.push((await this.attributes.of(sources, path)).get('merge') ?? true);
    if (drivers.includes(false) || drivers.includes('binary')) return CONFLICT;
    const oid = await this.mergeContent(blobs);
    // Another driver may be what gave another result.
    const isPlain = drivers.every((driver) => driver === true || driver === 'text');
    return oid === null || (oid !== got?.oid && !isPlain) ? CONFLICT : { mode, oid };
  }

  private async mergeContent(blobs: Three<Oid>): Promise<Oid | null> {
    const { objects, hash } = this.repository;
    const contents: Bytes[] = [];
    for (const oid of blobs) {
      const content = await readTyped(objects, oid, 'blob');
      this.allowance.spend(100 + (content.length >> 6));
      if (content.length > FILE_BYTES) return null;
      contents.push(content);
    }
    const body = mergeLines(contents as Three<Bytes>, this.allowance);
    return body && toHex(hashObject(await (this.hasher ??= createHasher(hash)), { type: 'blob', body }));
  }
}

/** `audit` is what all of an audit's merges may spend. Throws an `ObjectError` if a tree or file that it needs is absent. */
export function compareWithMerge(
  repository: Repository,
  trees: MergeTrees,
  audit = new Allowance(Infinity),
): Promise<MergeFaults> {
  audit.earn(STEPS_EARNED_A_MERGE);
  return new Comparison(repository, new Allowance(STEPS_A_MERGE, audit)).run(trees);
}
