import { type Bytes, concatBytes } from '../../base/bytes.ts';

export const TAG = {
  signature: 2,
  secretKey: 5,
  publicKey: 6,
  secretSubkey: 7,
  marker: 10,
  userId: 13,
  publicSubkey: 14,
  userAttribute: 17,
  padding: 21,
} as const;

export const SECRET_TAGS: number[] = [TAG.secretKey, TAG.secretSubkey];

export interface Packet {
  tag: number;
  body: Bytes;
}

export function readNumber(bytes: Bytes, start: number, size: number): number {
  let value = 0;
  for (let at = start; at < start + size; at++) value = value * 256 + (bytes[at] ?? NaN);
  return value;
}

export function writeNumber(value: number, size: number): Bytes {
  const bytes = new Uint8Array(size);
  for (let at = size - 1; at >= 0; at--, value = Math.floor(value / 256)) bytes[at] = value % 256;
  return bytes;
}

/** Null for partial and open-ended lengths, which keys and signatures never have. */
function readHeader(bytes: Bytes, at: number): { tag: number; start: number; length: number } | null {
  const first = bytes[at]!;
  if (first < 0x80) return null;
  if (first < 0xc0) {
    const size = [1, 2, 4][first & 3];
    return size ? { tag: (first >> 2) & 15, start: at + 1 + size, length: readNumber(bytes, at + 1, size) } : null;
  }
  const [tag, lead] = [first & 63, readNumber(bytes, at + 1, 1)];
  if (lead < 192) return { tag, start: at + 2, length: lead };
  if (lead < 224) return { tag, start: at + 3, length: readNumber(bytes, at + 1, 2) - 0xc000 + 192 };
  return lead === 255 ? { tag, start: at + 6, length: readNumber(bytes, at + 2, 4) } : null;
}

/**
 * Cuts bytes into packets and leaves their bodies alone. The library's own reader rewrites user IDs that are not UTF-8,
 * which breaks their signatures, and drops a whole keyring for one odd packet. `whole` is false if bytes were left over,
 * as they are after `most` packets.
 */
export function splitPackets(bytes: Bytes, most = Infinity): { packets: Packet[]; whole: boolean } {
  const packets: Packet[] = [];
  for (let at = 0; at < bytes.length;) {
    const header = readHeader(bytes, at);
    if (packets.length === most || !header || !(header.start + header.length <= bytes.length))
      return { packets, whole: false };
    at = header.start + header.length;
    packets.push({ tag: header.tag, body: bytes.subarray(header.start, at) });
  }
  return { packets, whole: true };
}

/** Readers must ignore markers and padding. */
export function withoutFiller(packets: readonly Packet[]): Packet[] {
  return packets.filter(({ tag }) => tag !== TAG.marker && tag !== TAG.padding);
}

function writeLength(length: number): Bytes {
  if (length < 192) return writeNumber(length, 1);
  return length < 8384 ? writeNumber(length - 192 + 0xc000, 2) : Uint8Array.of(255, ...writeNumber(length, 4));
}

export function joinPackets(packets: readonly Packet[]): Bytes {
  return concatBytes(packets.flatMap(({ tag, body }) => [Uint8Array.of(0xc0 | tag), writeLength(body.length), body]));
}
