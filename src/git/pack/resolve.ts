import { type Bytes, toHex } from '../../base/bytes.ts';
import { BufferPool } from '../buffer-pool.ts';
import { Damage } from '../damage.ts';
import { hashObject } from '../hash.ts';
import type { Pacer } from '../pacer.ts';
import { type GitObject, ObjectError, type ObjectStore, type Oid, orObjectError } from '../repository.ts';
import { hashLargeObject, sizeOf, type StoredObject } from '../store.ts';
import { NONE } from './entry-table.ts';
import { KIND, TYPE_OF_KIND } from './format.ts';
import { checkDepth } from './limits.ts';
import { buildFromDelta, PackReader } from './reader.ts';
import type { PackScan } from './scan.ts';

/** Bases that wait for their other deltas are held up to this much; past it they are built again. */
const HELD_BYTES = 64 * 2 ** 20;
/** An audit reads every commit and often every root tree. Those kept need not be built and hashed a second time. */
const KEPT_BYTES = 192 * 2 ** 20;

/** An object whose deltas are being built. */
interface Frame {
  load: () => Promise<GitObject>;
  object: GitObject | null;
  nextChild: number;
  depth: number;
}

/** Gives a scanned pack's deltas their ids, going down from each base so that every object is built once. */
export class DeltaResolver {
  readonly reader: PackReader;
  /** Objects outside the pack that its deltas are built on. */
  readonly borrowed = new Set<Oid>();
  /** The first fault in a delta. Such a delta stays without an id, as do those built on it. */
  damage: Damage | null = null;

  /** Whether to keep what it builds for an audit to read. An index needs only the ids. */
  keepsObjects = true;

  private readonly pool = new BufferPool();

  constructor(
    private readonly scan: PackScan,
    readonly bases: ObjectStore | null,
  ) {
    this.reader = new PackReader(scan.file, (id) => {
      // A base that was borrowed stays so: a later copy in the pack may itself be built on this delta.
      if (bases && this.borrowed.has(toHex(id))) return bases.read(toHex(id));
      const entry = scan.table.findById(id);
      return entry === NONE ? null : scan.table.offsets[entry]!;
    });
  }

  /** Builds the deltas that make objects of these kinds. */
  async resolve(kinds: readonly number[], pacer: Pacer): Promise<void> {
    const { table, kept } = this.scan;
    for (let entry = 0; entry < table.count; entry++) {
      const kind = table.kinds[entry]!;
      const frame = kinds.includes(kind) ? this.frameOf(entry, 0) : null;
      if (!frame) continue;
      const body = kept.get(entry);
      if (body) frame.object = { type: TYPE_OF_KIND[kind]!, body };
      await this.descend(frame, pacer);
    }
  }

  /** Builds the deltas of a thin pack, whose bases are elsewhere. Comes after `resolve` of all kinds. */
  async resolveThin(pacer: Pacer): Promise<void> {
    const { bases, scan } = this;
    if (!bases) return;
    for (const [oid, nextChild] of scan.waiting) {
      const object = await orObjectError(bases.read(oid));
      if (object instanceof ObjectError) continue;
      scan.waiting.delete(oid);
      this.borrowed.add(oid);
      await this.descend({ load: () => bases.read(oid), object, nextChild, depth: 0 }, pacer);
    }
  }

  async resolveAll(pacer: Pacer): Promise<void> {
    await this.resolve([KIND.commit, KIND.tag, KIND.tree, KIND.blob], pacer);
    await this.resolveThin(pacer);
    await pacer.pause(this.scan.identified, this.scan.claimed);
  }

  /** Takes the entry's deltas out of the table, so that none is built twice. Null if it has none. */
  private frameOf(entry: number, depth: number): Frame | null {
    const { table, waiting } = this.scan;
    let nextChild = table.firstChild.get(entry);
    table.firstChild.set(entry, NONE);
    if (waiting.size > 0) {
      const oid = toHex(table.idOf(entry));
      for (let child = waiting.get(oid) ?? NONE; child !== NONE;) {
        const following = table.nextSibling.get(child);
        table.nextSibling.set(child, nextChild);
        nextChild = child;
        child = following;
      }
      waiting.delete(oid);
    }
    if (nextChild === NONE) return null;
    return { load: () => this.load(table.offsets[entry]!), object: null, nextChild, depth };
  }

  private async load(offset: number): Promise<GitObject> {
    const before = this.reader.work;
    const object = await this.reader.readBase(offset);
    this.scan.spend(this.reader.work - before);
    return object;
  }

  private async descend(root: Frame, pacer: Pacer): Promise<void> {
    const { scan } = this;
    const stack = [root];
    let held = root.object?.body.length ?? 0;
    for (let frame = stack.at(-1); frame; frame = stack.at(-1)) {
      checkDepth(frame.depth + 1);
      if (!frame.object) held += (frame.object = await frame.load()).body.length;
      const [base, entry] = [frame.object, frame.nextChild];
      frame.nextChild = scan.table.nextSibling.get(entry);
      if (frame.nextChild === NONE) stack.pop();

      const instructions = scan.kept.take(entry) ?? (await this.reader.dataAt(scan.table.offsets[entry]!));
      const object = await this.build(entry, base, instructions, pacer);
      const next = object && this.frameOf(entry, frame.depth + 1);
      if (frame.nextChild === NONE || (next && held > HELD_BYTES)) {
        held -= base.body.length;
        frame.object = null;
        this.pool.takeBack(base.body);
      }
      if (next) stack.push(next);
      if (next && 'body' in object) held += (next.object = object).body.length;
      else if (object && 'body' in object) this.pool.takeBack(object.body);
      if (pacer.isDue(object ? sizeOf(object) : 0)) await pacer.pause(scan.identified, scan.claimed);
    }
  }

  private async build(entry: number, base: GitObject, instructions: Bytes, pacer: Pacer): Promise<StoredObject | null> {
    const { scan } = this;
    try {
      const isKept = this.keepsObjects && base.type !== 'blob' && scan.kept.hasRoom(KEPT_BYTES);
      const object = buildFromDelta(base, instructions, isKept ? undefined : this.pool.lend);
      scan.spend(sizeOf(object));
      const id = 'body' in object ? hashObject(scan.hasher, object) : await hashLargeObject(scan.hash, object);
      scan.identify(entry, KIND[object.type], id);
      // An object that is not kept is in lent memory, which `onCommit` must not hold on to.
      if (isKept && 'body' in object) {
        scan.kept.keep(entry, object.body, KEPT_BYTES);
        if (object.type === 'commit') pacer.control.onCommit?.(id, object.body);
      }
      return object;
    } catch (error) {
      if (!(error instanceof Damage) || error.kind === 'limit') throw error;
      this.damage ??= error;
      return null;
    }
  }
}
