import { config, enums, PublicKeyPacket } from 'openpgp';
import { type Bytes, concatBytes } from '../../base/bytes.ts';
import { LIMITS } from '../../base/limits.ts';
import { writeNumber } from './packets.ts';

/** GnuPG 2.3 and later make version 5 keys, which the library reads only when asked to. */
export const PARSING = { ...config, enableParsingV5Entities: true };

const CURVES: Record<string, string> = { nistP256: 'P-256', nistP384: 'P-384', nistP521: 'P-521' };

/** The library's `publicParams`, which it does not type. Each algorithm has its own few of them. */
export type KeyNumbers = Partial<Record<'n' | 'e' | 'p' | 'q' | 'Q' | 'A', Bytes>>;

/** A primary key or a subkey: the two differ only in their place in a certificate. */
export interface PublicKey {
  packet: PublicKeyPacket;
  body: Bytes;
  /** Both in upper-case hex. */
  fingerprint: string;
  keyId: string;
  created: number;
  /** As in a `Signer`; `other` cannot sign. */
  family: 'rsa' | 'dsa' | 'ecdsa' | 'ed25519' | 'ed448' | 'other';
  algorithm: string;
  /** Of an RSA or DSA key. */
  bits: number;
  /** Of an ECDSA key, by WebCrypto's name if it has one. */
  curve: string;
}

function describe(packet: PublicKeyPacket): Pick<PublicKey, 'family' | 'algorithm' | 'bits' | 'curve'> {
  const { algorithm, bits = 0, curve: curveName = '' } = packet.getAlgorithmInfo();
  const size = { bits, curve: CURVES[curveName] ?? curveName };
  switch (packet.algorithm) {
    case enums.publicKey.rsaEncryptSign:
    case enums.publicKey.rsaSign:
      return { family: 'rsa', algorithm: `RSA ${bits}`, ...size };
    case enums.publicKey.dsa:
      return { family: 'dsa', algorithm: `DSA ${bits}`, ...size };
    case enums.publicKey.ecdsa:
      return { family: 'ecdsa', algorithm: `ECDSA ${size.curve}`, ...size };
    case enums.publicKey.eddsaLegacy:
    case enums.publicKey.ed25519:
      return { family: 'ed25519', algorithm: 'Ed25519', ...size };
    case enums.publicKey.ed448:
      return { family: 'ed448', algorithm: 'Ed448', ...size };
    default:
      return { family: 'other', algorithm: algorithm.toUpperCase(), ...size };
  }
}

/** Numbers so long that one check would take minutes. */
function isOversized({ n, e, p, q }: KeyNumbers): boolean {
  const bits = (number?: Bytes): number => (number?.length ?? 0) * 8;
  return bits(n) > LIMITS.rsaBits || bits(e) > 64 || (q !== undefined && (bits(p) > 8192 || bits(q) > 512));
}

/** Throws, with the cause, if the key is damaged or of a kind that cannot be used. */
export async function readPublicKey(body: Bytes): Promise<PublicKey> {
  const packet = new PublicKeyPacket();
  await (packet.read as (bytes: Bytes, settings: object) => Promise<void>)(body, PARSING);
  if (isOversized(packet.publicParams)) throw new Error('The key is larger than any in real use.');
  return {
    packet,
    body,
    fingerprint: packet.getFingerprint().toUpperCase(),
    keyId: packet.getKeyID().toHex().toUpperCase(),
    created: packet.created.getTime() / 1000,
    ...describe(packet),
  };
}

/** A key as a signature of that version covers it. */
export function signedFormOf(key: PublicKey, signatureVersion: number): Bytes {
  const body = key.packet.write();
  const [mark, lengthBytes] = signatureVersion >= 5 ? [0x95 + signatureVersion, 4] : [0x99, 2];
  return concatBytes([Uint8Array.of(mark), writeNumber(body.length, lengthBytes), body]);
}
