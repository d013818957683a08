import type { Bytes } from './bytes.ts';

export const SMALL_BYTES = 2048;
const SLAB_BYTES = 64 * 1024;

let slab = new ArrayBuffer(0);
let used = 0;

/**
 * Zeroed bytes. Small ones share a buffer, since making an `ArrayBuffer` costs more than hashing a commit. Copy them
 * with `slice` before they are stored or sent to another thread.
 */
export function allocate(size: number): Bytes {
  if (size > SMALL_BYTES) return new Uint8Array(size);
  if (used + size > slab.byteLength) {
    slab = new ArrayBuffer(SLAB_BYTES);
    used = 0;
  }
  used += size;
  return new Uint8Array(slab, used - size, size);
}
