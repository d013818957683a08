import { LIMITS } from '../../base/limits.ts';
import { Damage, overLimit } from '../damage.ts';
import type { ObjectType } from '../repository.ts';

const GIB = 2 ** 30;

/** git makes no delta from or for a larger file. */
const DELTA_BASE_BYTES = GIB / 2;

/** All that may be inflated and rebuilt to read one object. */
export const READ_WORK_BYTES = 4 * GIB;

/** All that may be inflated and rebuilt to index a pack. A few bytes of delta can stand for a whole large object. */
export function packWorkBytes(packBytes: number): number {
  return 2 * GIB + 10_000 * packBytes;
}

export function checkSize(type: ObjectType, size: number): void {
  const limit = type === 'blob' ? LIMITS.blobBytes : LIMITS.objectBytes;
  if (size > limit) throw overLimit(`a ${type} of ${size} bytes`, limit);
}

/** For a delta and its base, which must both be in memory. */
export function checkDeltaPart(size: number): void {
  if (size > DELTA_BASE_BYTES) throw overLimit(`a delta or delta base of ${size} bytes`, DELTA_BASE_BYTES);
}

export function checkDepth(depth: number): void {
  if (depth > LIMITS.deltaDepth) {
    throw new Damage(`a chain of deltas is longer than the limit of ${LIMITS.deltaDepth}, or circular`, 'limit');
  }
}

export function checkWork(bytes: number, limit: number): void {
  if (bytes > limit) throw overLimit('what it unpacks to', limit);
}
