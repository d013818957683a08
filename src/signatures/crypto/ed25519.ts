import { type Bytes, concatBytes, equalBytes, fromHex, toHex } from '../../base/bytes.ts';

export type Ed25519Verify = (signature: Bytes, message: Bytes) => Promise<boolean>;

const littleEndian = (hex: string): Bytes => fromHex(hex).reverse();
const FIELD_PRIME = littleEndian('7fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffed');
const GROUP_ORDER = littleEndian('1000000000000000000000000000000014def9dea2f79cd65812631a5cf5d3ed');
/** The y of each point of order 1, 2, 4 or 8. Anyone can sign for such a key. */
const SMALL_ORDER = [
  '0000000000000000000000000000000000000000000000000000000000000001',
  '7fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffec',
  '0000000000000000000000000000000000000000000000000000000000000000',
  '05fc536d880238b13933c6d305acdfd5f098eff289f4c345b027b2c28f95e826',
  '7a03ac9277fdc74ec6cc392cfa53202a0f67100d760b3cba4fd84d3d706a17c7',
].map(littleEndian);
const WITHOUT_SIGN_BIT = 0x7f;
const REFUSED = Promise.resolve(false);

/** Compares the 32-byte little-endian number at `offset`, its top byte masked, with `other`. */
function compare(bytes: Bytes, offset: number, topMask: number, other: Bytes): number {
  let difference = (bytes[offset + 31]! & topMask) - other[31]!;
  for (let at = 30; difference === 0 && at >= 0; at--) difference = bytes[offset + at]! - other[at]!;
  return difference;
}

function startsWithSoundPoint(bytes: Bytes): boolean {
  for (const y of SMALL_ORDER) if (compare(bytes, 0, WITHOUT_SIGN_BIT, y) === 0) return false;
  return compare(bytes, 0, WITHOUT_SIGN_BIT, FIELD_PRIME) < 0;
}

function isSoundSignature(signature: Bytes): boolean {
  return signature.length === 64 && startsWithSoundPoint(signature) && compare(signature, 32, 0xff, GROUP_ORDER) < 0;
}

async function withWebCrypto(publicKey: Bytes): Promise<Ed25519Verify> {
  const key = await crypto.subtle.importKey('raw', publicKey, 'Ed25519', false, ['verify']);
  return (signature, message) => crypto.subtle.verify('Ed25519', key, signature, message);
}

async function withNoble(publicKey: Bytes): Promise<Ed25519Verify> {
  const { Point, verifyAsync } = await import('@noble/ed25519');
  const numberOf = (bytes: Bytes): bigint => BigInt(`0x${toHex(bytes.toReversed())}`);
  return async (signature, message) => {
    if (!(await verifyAsync(signature, message, publicKey, { zip215: false }))) return false;
    // noble forgives a small-order difference between the two sides of the equation. WebCrypto does not.
    const r = signature.subarray(0, 32);
    const digest = await crypto.subtle.digest('SHA-512', concatBytes([r, publicKey, message]));
    const k = numberOf(new Uint8Array(digest)) % numberOf(GROUP_ORDER);
    const left = Point.BASE.multiply(numberOf(signature.subarray(32)), false);
    return equalBytes(left.subtract(Point.fromBytes(publicKey).multiply(k, false)).toBytes(), r);
  };
}

/**
 * Imports a raw Ed25519 key once. Null if it is not 32 bytes, not canonical or of small order. Every platform accepts
 * the same signatures: the edge cases on which libraries differ are refused here first.
 */
export async function importEd25519(publicKey: Bytes): Promise<Ed25519Verify | null> {
  if (publicKey.length !== 32 || !startsWithSoundPoint(publicKey)) return null;
  const key = publicKey.slice();
  const verify = await withWebCrypto(key).catch(() => withNoble(key));
  return (signature, message) => (isSoundSignature(signature) ? verify(signature, message) : REFUSED);
}
