import type { Bytes } from '../../base/bytes.ts';

const SHORTEST_COPY = 16;
const LONGEST_COPY = 0xffffff;
const LONGEST_INSERT = 127;

function sizeBytes(size: number): number[] {
  return size < 128 ? [size] : [(size & 127) | 128, ...sizeBytes(size >>> 7)];
}

function runLength(base: Bytes, from: number, target: Bytes, at: number): number {
  if (from < 0) return 0;
  const longest = Math.min(base.length - from, target.length - at, LONGEST_COPY);
  let length = 0;
  while (length < longest && base[from + length] === target[at + length]) length++;
  return length;
}

/**
 * A delta from `base` to `target`, or null if it would be longer than `limit`. It looks for a run of bytes only at the
 * same distance from the start or from the end, which is where one version of a tree has it in the next.
 */
export function makeDelta(base: Bytes, target: Bytes, limit: number): Bytes | null {
  const delta = [...sizeBytes(base.length), ...sizeBytes(target.length)];
  /** Where the length of the insert being written is, or 0. */
  let insert = 0;
  for (let at = 0; at < target.length && delta.length <= limit;) {
    let from = at;
    let length = runLength(base, from, target, at);
    if (length < SHORTEST_COPY) length = runLength(base, (from += base.length - target.length), target, at);
    if (length >= SHORTEST_COPY) {
      delta.push(255, from, from >> 8, from >> 16, from >> 24, length, length >> 8, length >> 16);
      at += length;
      insert = 0;
    } else {
      if (insert === 0 || delta[insert] === LONGEST_INSERT) insert = delta.push(0) - 1;
      delta[insert]!++;
      delta.push(target[at++]!);
    }
  }
  return delta.length <= limit ? new Uint8Array(delta) : null;
}
