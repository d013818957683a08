import fc from 'fast-check';
import { expect, it } from 'vitest';
import { concatBytes } from '../../../src/base/bytes.ts';
import { decodeStrictBase64 } from '../../../src/signatures/ssh/base64.ts';
import { Malformed, wireInteger, WireReader, wireString, wireUint32 } from '../../../src/signatures/ssh/wire.ts';
import { bytes, uint64 } from '../../fixtures/ssh.ts';

it('reads back what was written, and refuses it when cut short', () => {
  const fields = [fc.nat({ max: 2 ** 32 - 1 }), fc.bigInt(0n, 2n ** 64n - 1n), fc.uint8Array(), fc.uint8Array()];
  fc.assert(
    fc.property(...fields, fc.nat(), (small, large, string, digits, cut) => {
      const wire = concatBytes([wireUint32(small), uint64(large), wireString(string), wireInteger(digits)]);
      const read = (reader) => [
        reader.uint32(),
        reader.uint64(),
        reader.string(),
        reader.positiveInteger(),
        reader.done,
      ];
      const trimmed = digits.some(Boolean) ? digits.slice(digits.findIndex(Boolean)) : new Uint8Array();
      expect(read(new WireReader(wire))).toEqual([small, large, string, trimmed, true]);
      expect(() => read(new WireReader(wire.subarray(0, cut % wire.length)))).toThrow(Malformed);
    }),
  );
});

it('refuses a negative number, and a NUL inside a name', () => {
  expect(() => new WireReader(wireString('\x80')).positiveInteger()).toThrow('negative');
  expect(() => new WireReader(wireString('a\0b')).text()).toThrow('NUL');
});

it('decodes base64, and only its one right spelling', () => {
  fc.assert(
    fc.property(fc.uint8Array({ size: 'medium' }), (data) => {
      expect(decodeStrictBase64(bytes(Buffer.from(data).toString('base64').replace(/.{7}/g, '$&\r\n')))).toEqual(data);
    }),
  );
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...'AAQBw/=-'), maxLength: 12, size: 'max' }), (text) => {
      const decoded = Buffer.from(text, 'base64');
      if (decoded.toString('base64') === text) expect(decodeStrictBase64(bytes(text))).toEqual(bytes(decoded));
      else expect(() => decodeStrictBase64(bytes(text))).toThrow(Malformed);
    }),
    { numRuns: 2000 },
  );
});
