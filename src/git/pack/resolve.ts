import { type Bytes, toHex } from '../../base/bytes.ts';
import { Damage } from '../damage.ts';
import { hashObject } from '../hash.ts';
import type { Pacer } from '../pacer.ts';
import { type GitObject, ObjectError, type ObjectStore, type Oid, orObjectError } from '../repository.ts';
import { hashLargeObject, type StoredObject } from '../store.ts';
import { NONE } from './entry-table.ts';
import { KIND, TYPE_OF_KIND } from './format.ts';
import { checkDepth } from './limits.ts';
import { buildFromDelta, PackReader } from './reader.ts';
import type { PackScan } from './scan.ts';

/** Bases that wait for their other deltas are held up to this much; past it they are built again. */
const HELD_BYTES = 64 * 2 ** 20;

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
  readonly borrowed: Oid[] = [];

  /** Without `onDamage`, a delta that cannot be built ends the work. */
  constructor(
    private readonly scan: PackScan,
    private readonly bases: ObjectStore | null,
    private readonly onDamage?: (offset: number, damage: Damage) => void,
  ) {
    const lent = new Set<Oid>();
    this.lent = lent;
    this.reader = new PackReader(scan.file, (id) => {
      // A base that was borrowed stays so: a later copy in the pack may itself be built on this delta.
      if (bases && lent.has(toHex(id))) return bases.read(toHex(id));
      const entry = scan.table.findById(id);
      return entry === NONE ? null : scan.table.offsets[entry]!;
    });
  }

  private readonly lent: Set<Oid>;

  /** Builds the deltas that make objects of these kinds. */
  async resolve(kinds: readonly number[], pacer: Pacer): Promise<void> {
    const { table, kept } = this.scan;
    for (let entry = 0; entry < table.count; entry++) {
      const kind = table.kinds[entry]!;
      if (!kinds.includes(kind)) continue;
      const frame = this.frameOf(entry, 0);
      if (!frame) continue;
      const body = kept.take(entry);
      if (body) frame.object = { type: TYPE_OF_KIND[kind]!, body };
      if (body && kind === KIND.commit) kept.keep(entry, body);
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
      this.lent.add(oid);
      this.borrowed.push(oid);
      await this.descend({ load: () => bases.read(oid), object, nextChild, depth: 0 }, pacer);
    }
  }

  /** Takes the entry's deltas out of the table, so that none is built twice. Null if it has none. */
  private frameOf(entry: number, depth: number): Frame | null {
    const { table, waiting } = this.scan;
    let nextChild = table.firstChild[entry]!;
    table.firstChild[entry] = NONE;
    if (waiting.size > 0) {
      const oid = toHex(table.idOf(entry));
      for (let child = waiting.get(oid) ?? NONE; child !== NONE;) {
        const following = table.nextSibling[child]!;
        table.nextSibling[child] = nextChild;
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
    const { table } = scan;
    const stack = [root];
    let held = root.object?.body.length ?? 0;
    for (let frame = stack.at(-1); frame; frame = stack.at(-1)) {
      if (!frame.object) held += (frame.object = await frame.load()).body.length;
      const base = frame.object;
      const entry = frame.nextChild;
      frame.nextChild = table.nextSibling[entry]!;
      if (frame.nextChild === NONE) stack.pop();
      const instructions = scan.kept.take(entry) ?? (await this.reader.dataAt(table.offsets[entry]!));
      checkDepth(frame.depth + 1);

      let object: StoredObject | null = null;
      try {
        const built = buildFromDelta(base, instructions);
        scan.spend('body' in built ? built.body.length : built.size);
        this.identify(
          entry,
          built,
          'body' in built ? hashObject(scan.hasher, built) : await hashLargeObject(scan.hash, built),
        );
        object = built;
      } catch (error) {
        if (!(error instanceof Damage) || error.kind === 'limit' || !this.onDamage) throw error;
        this.onDamage(table.offsets[entry]!, error);
      }

      const next = object && this.frameOf(entry, frame.depth + 1);
      if (frame.nextChild === NONE || (next && held > HELD_BYTES)) {
        held -= base.body.length;
        frame.object = null;
      }
      if (next) stack.push(next);
      if (next && object && 'body' in object) held += (next.object = object).body.length;
      if (pacer.isDue(base.body.length)) await pacer.pause(scan.identified, scan.claimed);
    }
  }

  private identify(entry: number, object: StoredObject, id: Bytes): void {
    this.scan.identify(entry, KIND[object.type], id);
    if (object.type === 'commit' && 'body' in object) this.scan.kept.keep(entry, object.body);
  }
}
