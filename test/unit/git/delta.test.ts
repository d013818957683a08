import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Delta } from '../../../src/git/pack/delta.ts';
import { makeDelta } from '../../../src/git/pack/make-delta.ts';
import { delta } from '../../fixtures/packs.ts';

const BASE = Buffer.from('0123456789');

function apply(base, instructions) {
  const parsed = new Delta(base, instructions);
  return Buffer.from(parsed.build(new Uint8Array(parsed.size)));
}

test('builds what the copies and inserts say', () => {
  const step = fc.oneof(fc.string({ minLength: 1 }), fc.tuple(fc.nat(99), fc.integer({ min: 1, max: 100 })));
  fc.assert(
    fc.property(fc.uint8Array({ minLength: 200, maxLength: 200 }), fc.array(step), (base, steps) => {
      const expected = Buffer.concat(
        steps.map((step) => (typeof step === 'string' ? Buffer.from(step) : base.subarray(step[0], step[0] + step[1]))),
      );
      expect(apply(base, delta(200, expected.length, steps))).toEqual(expected);
    }),
  );
});

test('a copy without a length takes 65,536 bytes', () => {
  const base = Buffer.alloc(70_000, 'abc');
  const built = apply(base, Buffer.concat([delta(70_000, 65_536, []), Buffer.of(0x81, 1)]));
  expect(built.equals(base.subarray(1, 65_537))).toBe(true);
});

test('its pieces are the same bytes', () => {
  const base = Buffer.alloc(700_001, 'abcdefg');
  const instructions = delta(base.length, 2_100_001, [[0, 700_000], 'x', [1, 700_000], [0, 700_000]]);
  const pieces = Array.from(new Delta(base, instructions).pieces(), (piece) => Buffer.from(piece));
  expect(pieces.length).toBeGreaterThan(1);
  expect(Buffer.concat(pieces).equals(apply(base, instructions))).toBe(true);
});

test.each([
  ['base of another size', delta(11, 1, ['a'])],
  ['bytes that do not exist', delta(10, 5, [[6, 5]])],
  ['bytes that do not exist', delta(10, 5, [[2 ** 32 - 1, 5]])],
  ['bytes that do not exist', delta(10, 5, ['abcde']).subarray(0, -1)],
  ['more than it says', delta(10, 1, ['ab'])],
  ['less than it says', delta(10, 2 ** 40, ['ab'])],
  ['unknown instruction', delta(10, 0, [''])],
  ['ends too early', delta(10, 5, [[0, 5]]).subarray(0, -1)],
  ['unreadable size', Buffer.alloc(20, 255)],
])('refuses a delta before building anything: %s', (message, instructions) => {
  expect(() => new Delta(BASE, instructions)).toThrow(message);
});

test('a delta that we make builds its target', () => {
  const bytes = fc.uint8Array({ maxLength: 400, size: 'max' });
  fc.assert(
    fc.property(bytes, bytes, bytes, bytes, (start, removed, added, end) => {
      const [base, target] = [removed, added].map((middle) => Buffer.concat([start, middle, end]));
      const instructions = makeDelta(base, target, Infinity);
      expect(apply(base, instructions)).toEqual(target);
      expect(instructions.length).toBeLessThan(added.length + 60);
    }),
  );
});
