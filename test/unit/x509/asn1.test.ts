import * as asn1js from 'asn1js';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { countOf, oidOf, onlyElement, textOf, timeOf } from '../../../src/signatures/x509/asn1.ts';

const written = (node) => onlyElement(new Uint8Array(node.toBER()));
const fromHex = (hex) => onlyElement(new Uint8Array(Buffer.from(hex, 'hex')));
const holds = (arbitrary, check) => fc.assert(fc.property(arbitrary, check));

test('what asn1js writes is read back', () => {
  holds(fc.tuple(fc.nat(2), fc.nat(39), fc.array(fc.nat())), (arcs) => {
    const value = arcs.flat().join('.');
    expect(oidOf(written(new asn1js.ObjectIdentifier({ value })))).toBe(value);
  });
  holds(fc.nat(), (value) => void expect(countOf(written(new asn1js.Integer({ value })))).toBe(value));
  holds(fc.integer({ min: Date.UTC(1950, 0) / 1000, max: Date.UTC(2050, 0) / 1000 - 1 }), (seconds) => {
    for (const Time of [asn1js.UTCTime, asn1js.GeneralizedTime]) {
      expect(timeOf(written(new Time({ valueDate: new Date(seconds * 1000) })))).toBe(seconds);
    }
  });
  holds(fc.string({ unit: fc.constantFrom(...'aZ é€語') }), (value) => {
    for (const Text of [asn1js.Utf8String, asn1js.BmpString, asn1js.UniversalString]) {
      expect(textOf(written(new Text({ value })))).toBe(value);
    }
  });
});

test.each([
  ['a padded identifier', oidOf, '060455801d13'],
  ['an identifier that is cut off', oidOf, '06025581'],
  ['a negative count', countOf, '0201ff'],
  ['30 February', timeOf, `170d${Buffer.from('250230000000Z').toString('hex')}`],
  ['a time with no zone', timeOf, `170c${Buffer.from('250101000000').toString('hex')}`],
  ['half a character', textOf, '1e0100'],
])('%s is refused', (_, read, hex) => {
  const element = fromHex(hex);
  expect(() => read(element)).toThrow();
});
