import type { Bytes } from '../base/bytes.ts';

export const SMALL_BYTES = 2048;
const SLAB_BYTES = 16 * 1024;

let slab = new ArrayBuffer(0);
let used = 0;

/** Zeroed bytes. Small ones share a buffer, since making an `ArrayBuffer` costs about as much as hashing a commit. */
export function allocate(size: number): Bytes {
  if (size > SMALL_BYTES) return new Uint8Array(size);
  if (used + size > slab.byteLength) {
    slab = new ArrayBuffer(SLAB_BYTES);
    used = 0;
  }
  used += size;
  return new Uint8Array(slab, used - size, size);
}

const POOLED_BYTES = 4 * 2 ** 20;
const SPARE_BUFFERS = 8;

/** Lends buffers for objects that are only hashed. Fresh memory for each costs about as much as the hash. */
export class BufferPool {
  private readonly lent = new WeakSet<ArrayBuffer>();
  private readonly spare: ArrayBuffer[] = [];

  /** Not zeroed. */
  readonly lend = (size: number): Bytes => {
    if (size <= SMALL_BYTES || size > POOLED_BYTES) return allocate(size);
    const fitting = this.spare.findIndex(({ byteLength }) => byteLength >= size && byteLength <= 4 * size);
    const buffer = fitting < 0 ? new ArrayBuffer(size + (size >> 2)) : this.spare.splice(fitting, 1)[0]!;
    this.lent.add(buffer);
    return new Uint8Array(buffer, 0, size);
  };

  /** Ignores bytes that it did not lend. */
  takeBack({ buffer }: Bytes): void {
    if (this.lent.delete(buffer) && this.spare.unshift(buffer) > SPARE_BUFFERS) this.spare.pop();
  }
}
