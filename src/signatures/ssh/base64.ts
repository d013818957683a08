import type { Bytes } from '../../base/bytes.ts';
import { Malformed } from './wire.ts';

const [PADDING, SPACE, INVALID] = [64, 65, 66];
const VALUES = new Uint8Array(256).fill(INVALID);
[...'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/='].forEach((digit, value) => {
  VALUES[digit.charCodeAt(0)] = value;
});
for (const space of ' \t\n\v\f\r') VALUES[space.charCodeAt(0)] = SPACE;

/** As strict as OpenSSH, unlike `atob`: the padding must be there and the spare bits must be zero. */
export function decodeStrictBase64(text: Bytes, memoryFor = (size: number): Bytes => new Uint8Array(size)): Bytes {
  const bytes = memoryFor((text.length * 3) >> 2);
  let length = 0;
  let pending = 0;
  let pendingBits = 0;
  let padding = 0;
  for (let at = 0; at < text.length; at++) {
    // Four digits in a row, as nearly all are, make three bytes whatever is pending.
    for (; padding === 0 && at + 4 < text.length; at += 4) {
      const a = VALUES[text[at]!]!;
      const b = VALUES[text[at + 1]!]!;
      const c = VALUES[text[at + 2]!]!;
      const d = VALUES[text[at + 3]!]!;
      if ((a | b | c | d) >= PADDING) break;
      pending = (pending << 24) | (a << 18) | (b << 12) | (c << 6) | d;
      bytes[length++] = pending >> (pendingBits + 16);
      bytes[length++] = pending >> (pendingBits + 8);
      bytes[length++] = pending >> pendingBits;
    }
    const value = VALUES[text[at]!]!;
    if (value < PADDING && padding === 0) {
      pending = (pending << 6) | value;
      pendingBits += 6;
      if (pendingBits >= 8) bytes[length++] = pending >> (pendingBits -= 8);
    } else if (value === PADDING) padding++;
    else if (value !== SPACE) throw new Malformed('its base64 holds a stray character');
  }
  if (pendingBits === 6 || padding * 2 !== pendingBits || (pending & ((1 << pendingBits) - 1)) !== 0) {
    throw new Malformed('its base64 is cut short or wrongly padded');
  }
  return bytes.subarray(0, length);
}
