import { beforeEach, expect, test, vi } from 'vitest';
import { ObjectCache } from '../../../src/git/pack/object-cache.ts';

const object = { type: 'tree', body: new Uint8Array(2 ** 16) };
const keys = (count) => Array.from({ length: count }, (_, at) => 12 + at * 16_384);

beforeEach(() => void vi.spyOn(Math, 'random').mockReturnValue(0.618));

/** How many had to be built. */
function pass(cache, count) {
  return keys(count).filter((key) => !cache.get(key) && (cache.add(key, object), true)).length;
}

test('one pass over many objects leaves only the last few in memory', () => {
  const cache = new ObjectCache();
  pass(cache, 200);
  expect([100, 199].map((at) => cache.get(keys(200)[at]))).toEqual([undefined, object]);
});

test('objects that are needed again and again come to stay, within the limit', () => {
  const [fitting, tooMany] = [200, 600].map((count) => {
    const cache = new ObjectCache();
    return [1, 2, 3, 4].map(() => pass(cache, count)).at(-1);
  });
  expect([fitting, tooMany]).toEqual([0, 600]);
});
