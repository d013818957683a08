import type { Bytes } from '../../base/bytes.ts';
import { grown } from '../../base/grown.ts';

export const NONE = -1;

/** For each entry another, or `NONE`. It holds entry + 1, so that entries without a link, as most commits are, touch no memory. */
class Links {
  private links = new Int32Array(0);

  get(entry: number): number {
    return this.links[entry]! - 1;
  }

  set(entry: number, other: number): void {
    if (this.get(entry) !== other) this.links[entry] = other + 1;
  }

  grow(capacity: number): void {
    this.links = grown(this.links, new Int32Array(capacity));
  }
}

/** What is known of a pack's entries, in columns and in pack order, with a look-up by id. */
export class EntryTable {
  count = 0;
  offsets = new Float64Array(0);
  /** The kind of the object, once its id is known; until then 0. */
  kinds = new Uint8Array(0);
  ids = new Uint8Array(0);
  /** The deltas that are built on an entry, as a linked list. */
  readonly firstChild = new Links();
  readonly nextSibling = new Links();
  /** Open addressing; holds entry + 1. */
  private slots = new Int32Array(1);
  /** Random, so that ids cannot be chosen to share a slot. */
  private readonly salt = Math.floor(Math.random() * 2 ** 32) | 1;

  /** `claimed` only guides growth: memory follows the entries that really come. */
  constructor(
    readonly oidBytes: number,
    private readonly claimed: number,
  ) {}

  add(offset: number): number {
    if (this.count === this.offsets.length) this.grow();
    const entry = this.count++;
    this.offsets[entry] = offset;
    return entry;
  }

  identify(entry: number, kind: number, id: Bytes): void {
    this.kinds[entry] = kind;
    this.ids.set(id, entry * this.oidBytes);
    this.slots[this.slotOf(id, 0)] ||= entry + 1;
  }

  /** Makes this the entry that is found for its id, even if another had the id first. */
  prefer(entry: number): void {
    this.slots[this.slotOf(this.ids, entry * this.oidBytes)] = entry + 1;
  }

  idOf(entry: number): Bytes {
    return this.ids.subarray(entry * this.oidBytes, (entry + 1) * this.oidBytes);
  }

  /** Of several copies, the first to get its id: it cannot be a delta that is built on itself. */
  findById(id: Bytes): number {
    return this.slots[this.slotOf(id, 0)]! - 1;
  }

  /** Any copy. Reads mostly follow a pack's order or its reverse, and a look at the slots misses the processor's cache. */
  findNear(entry: number, id: Bytes): number {
    if (this.kinds[entry + 1] && this.hasId(entry + 1, id, 0)) return entry + 1;
    return this.kinds[entry - 1] && this.hasId(entry - 1, id, 0) ? entry - 1 : this.findById(id);
  }

  findByOffset(offset: number): number {
    for (let low = 0, high = this.count; low < high;) {
      const middle = (low + high) >>> 1;
      if (this.offsets[middle] === offset) return middle;
      if (this.offsets[middle]! < offset) low = middle + 1;
      else high = middle;
    }
    return NONE;
  }

  /** The slot that holds the id at `start`, or the free one where it belongs. */
  private slotOf(bytes: Uint8Array, start: number): number {
    const { slots } = this;
    let mixed = 0;
    for (let at = start; at < start + 8; at++) mixed = Math.imul(mixed ^ (mixed >>> 15) ^ bytes[at]!, this.salt);
    for (let slot = mixed >>> 4; ; slot++) {
      slot &= slots.length - 1;
      if (slots[slot] === 0 || this.hasId(slots[slot]! - 1, bytes, start)) return slot;
    }
  }

  private hasId(entry: number, bytes: Uint8Array, start: number): boolean {
    const { ids, oidBytes } = this;
    let same = 0;
    while (same < oidBytes && ids[entry * oidBytes + same] === bytes[start + same]) same++;
    return same === oidBytes;
  }

  private grow(): void {
    const wanted = Math.max(8 * this.count, 65_536);
    const capacity = this.count < this.claimed ? Math.min(wanted, this.claimed) : Math.ceil(this.count * 1.25) + 64;
    this.offsets = grown(this.offsets, new Float64Array(capacity));
    this.kinds = grown(this.kinds, new Uint8Array(capacity));
    this.ids = grown(this.ids, new Uint8Array(capacity * this.oidBytes));
    this.firstChild.grow(capacity);
    this.nextSibling.grow(capacity);
    const { slots } = this;
    this.slots = new Int32Array(2 ** Math.ceil(Math.log2(capacity * 1.5)));
    for (const slot of slots) if (slot !== 0) this.prefer(slot - 1);
  }
}
