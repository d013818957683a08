import { LIMITS } from '../../base/limits.ts';
import { count } from '../../base/wording.ts';
import { Damage, overLimit } from '../damage.ts';
import type { ObjectType } from '../repository.ts';

/** All that may be inflated and rebuilt to index a pack. A few bytes of delta can stand for a whole large object. */
export function packWorkBytes(packBytes: number): number {
  return LIMITS.packWorkBytes + LIMITS.packWorkRatio * packBytes;
}

export function checkSize(type: ObjectType, size: number): void {
  const limit = type === 'blob' ? LIMITS.blobBytes : LIMITS.objectBytes;
  if (size > limit) throw overLimit(`a ${type} of ${size} bytes`, limit);
}

/** For a delta and its base, which must both be in memory. */
export function checkDeltaPart(size: number): void {
  if (size > LIMITS.deltaBaseBytes) throw overLimit(`a delta or delta base of ${size} bytes`, LIMITS.deltaBaseBytes);
}

export function checkDepth(depth: number): void {
  if (depth > LIMITS.deltaDepth) {
    throw new Damage(`a chain of deltas is longer than the limit of ${count(LIMITS.deltaDepth, 'link')}`, 'limit');
  }
}

export function checkWork(bytes: number, limit: number): void {
  if (bytes > limit) throw overLimit('what it unpacks to', limit);
}
