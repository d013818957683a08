import type { Bytes } from '../../base/bytes.ts';

/** WebCrypto wants numbers at their full width, and formats drop leading zeros. Throws if the number is wider. */
export function padded(number: Bytes, size: number, Fault: new (message: string) => Error = RangeError): Bytes {
  if (number.length > size) throw new Fault('a number is too large for the key');
  const wide = new Uint8Array(size);
  wide.set(number, size - number.length);
  return wide;
}
