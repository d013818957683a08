import { constants, deflateSync, inflateSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Damage } from '../../../src/git/damage.ts';
import { inflateWhole } from '../../../src/git/zlib/inflate-stream.ts';
import { inflateExactly, NEEDS_MORE } from '../../../src/git/zlib/inflate.ts';
import { sourceOf } from '../../fixtures/packs.ts';

const runs = fc.array(fc.tuple(fc.uint8Array({ maxLength: 60, size: 'max' }), fc.nat(400)), { maxLength: 12 });
const content = runs.map((parts) => Buffer.concat(parts.flatMap(([bytes, times]) => Array(times).fill(bytes))));
const settings = fc.record({
  level: fc.nat(9),
  memLevel: fc.integer({ min: 1, max: 9 }),
  windowBits: fc.integer({ min: 9, max: 15 }),
  strategy: fc.nat(constants.Z_FIXED),
});

function ours(stream, size) {
  const output = Buffer.alloc(size);
  try {
    return inflateExactly(stream, 0, output) === NEEDS_MORE ? null : output;
  } catch (error) {
    if (error instanceof Damage) return null;
    throw error;
  }
}

function zlibs(stream, size) {
  try {
    const output = inflateSync(stream, { windowBits: 15 });
    return output.length === size ? output : null;
  } catch {
    return null;
  }
}

test('inflates whatever zlib writes, and finds its end among other bytes', () => {
  fc.assert(
    fc.property(content, settings, fc.uint8Array(), fc.uint8Array(), (data, options, before, after) => {
      const stream = deflateSync(data, options);
      const output = Buffer.alloc(data.length);
      const end = inflateExactly(Buffer.concat([before, stream, after]), before.length, output);
      expect([end, output.equals(data)]).toEqual([before.length + stream.length, true]);
    }),
    { numRuns: 300 },
  );
});

test('decodes codes of every length', () => {
  // Frequencies that double give each byte a code one bit longer than the next.
  const data = Buffer.concat(Array.from({ length: 15 }, (_, byte) => Buffer.alloc(2 ** byte, byte)));
  const stream = deflateSync(data, { strategy: constants.Z_HUFFMAN_ONLY, memLevel: 9 });
  expect(ours(stream, data.length)?.equals(data)).toBe(true);
});

test('copies a match of any distance and length, also at the very end, and writes nothing past the output', () => {
  for (let distance = 1; distance <= 12; distance++) {
    for (let size = distance + 3; size < 160; size += size < 30 ? 1 : 13) {
      for (const after of ['', 'z', 'zyxwvut', 'zyxwvuts']) {
        const data = Buffer.from(Buffer.alloc(size, 'abcdefghijkl'.slice(0, distance)) + after);
        const memory = Buffer.alloc(data.length + 16, '#');
        inflateExactly(deflateSync(data), 0, memory.subarray(8, -8));
        expect(memory.toString()).toBe(`########${data}########`);
      }
    }
  }
});

test.each([3799, 3800, 3803, 70_001])("sums %i of the highest byte to zlib's checksum", (size) => {
  expect(ours(deflateSync(Buffer.alloc(size, 255)), size)).not.toBeNull();
});

test('asks for more wherever a stream is cut, and never calls that damage', () => {
  fc.assert(
    fc.property(content, settings, fc.nat(), (data, options, cut) => {
      const stream = deflateSync(data, options);
      for (const length of [cut % stream.length, cut % 7, stream.length - 1]) {
        expect(inflateExactly(stream.subarray(0, length), 0, Buffer.alloc(data.length))).toBe(NEEDS_MORE);
      }
    }),
    { numRuns: 300 },
  );
});

test("asks for more at every byte of a block's own codes", () => {
  const data = Buffer.from(Array.from({ length: 300 }, (_, at) => (at * at).toString(36)).join(' '));
  const stream = deflateSync(data);
  expect((stream[2] >> 1) & 3, 'the kind of block').toBe(2);
  for (let length = 0; length < stream.length; length++) {
    expect(inflateExactly(stream.subarray(0, length), 0, Buffer.alloc(data.length)), `${length}`).toBe(NEEDS_MORE);
  }
});

test('accepts and refuses the same streams as zlib, whichever bit is flipped', () => {
  const data = Buffer.from('tree 4b825dc642cb6eb9a060e54bf8d69288fbee4904\nauthor Ann <ann@example.com>\n'.repeat(3));
  for (const options of [{ level: 0 }, { strategy: constants.Z_FIXED }, { strategy: constants.Z_HUFFMAN_ONLY }, {}]) {
    const stream = deflateSync(data, options);
    for (let bit = 0; bit < stream.length * 8; bit++) {
      const changed = Buffer.from(stream);
      changed[bit >> 3] ^= 1 << (bit & 7);
      expect(ours(changed, data.length), `bit ${bit}`).toEqual(zlibs(changed, data.length));
    }
  }
});

test.each([
  [9, 'longer than it says'],
  [11, 'shorter than it says'],
])('refuses 10 bytes that are said to be %i', async (size, message) => {
  const stream = deflateSync('0123456789');
  expect(() => inflateExactly(stream, 0, new Uint8Array(size))).toThrow(message);
  await expect(inflateWhole(sourceOf(stream), 0, size)).rejects.toThrow(message);
});
