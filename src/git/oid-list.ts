import type { Oid } from './repository.ts';

/** Making many ids share this many digits is out of anyone's reach. */
const HASHED_DIGITS = 16;

/** Ids in the order of their adding, with a look-up that takes half the time and memory of a `Map`. */
export class OidList {
  readonly oids: Oid[] = [];
  /** Open addressing, in pairs: an id's hash, and its position + 1. */
  private slots = new Int32Array(1024);
  /** Random, so that ids cannot be chosen to share a slot. */
  private readonly salt = Math.floor(Math.random() * 2 ** 32) | 0;

  /** -1 if it is absent. */
  indexOf(oid: Oid): number {
    const { slots } = this;
    const hash = this.hashOf(oid);
    for (let slot = (hash << 1) & (slots.length - 1); ; slot = (slot + 2) & (slots.length - 1)) {
      const position = slots[slot + 1]! - 1;
      if (position < 0 || (slots[slot] === hash && this.oids[position] === oid)) return position;
    }
  }

  /** The id must be new. Returns its position. */
  add(oid: Oid): number {
    const size = this.oids.push(oid);
    if (size * 3 > this.slots.length) {
      const old = this.slots;
      this.slots = new Int32Array(old.length * 2);
      for (let slot = 0; slot < old.length; slot += 2) if (old[slot + 1] !== 0) this.place(old[slot]!, old[slot + 1]!);
    }
    this.place(this.hashOf(oid), size);
    return size - 1;
  }

  private place(hash: number, value: number): void {
    const { slots } = this;
    let slot = (hash << 1) & (slots.length - 1);
    while (slots[slot + 1] !== 0) slot = (slot + 2) & (slots.length - 1);
    slots[slot] = hash;
    slots[slot + 1] = value;
  }

  private hashOf(oid: Oid): number {
    let hash = this.salt;
    for (let at = Math.min(oid.length, HASHED_DIGITS) - 1; at >= 0; at--) {
      hash = Math.imul(hash ^ oid.charCodeAt(at), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    return hash;
  }
}
