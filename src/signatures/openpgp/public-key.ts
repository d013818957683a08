import { config, enums, PublicKeyPacket } from 'openpgp';
import { type Bytes, concatBytes, toHex } from '../../base/bytes.ts';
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

/** Curves that GnuPG can sign with and the library lacks, by their object identifier in hex. */
const LACKING_CURVES: Record<string, string> = { '2b6571': 'Ed448, in the form that GnuPG writes' };
const WITH_CURVE: number[] = [enums.publicKey.ecdsa, enums.publicKey.eddsaLegacy];

/** A key that is whole, as far as can be told, but of a version, algorithm or curve that is not implemented. */
export class UnsupportedKey extends Error {
  constructor(
    readonly fingerprint: string,
    readonly onlyEncrypts: boolean,
    what: string,
  ) {
    const remedy = 'Check its signatures with git and GnuPG, or ask its owner to sign with Ed25519, ECDSA or RSA.';
    super(`The key ${fingerprint} uses ${what}, which is not supported. ${remedy}`);
  }
}

function formOf(body: Bytes, version: number): Bytes {
  const [mark, lengthBytes] = version >= 5 ? [0x95 + version, 4] : [0x99, 2];
  return concatBytes([Uint8Array.of(mark), writeNumber(body.length, lengthBytes), body]);
}

async function unsupportedKey(body: Bytes): Promise<Error> {
  const [version = 0, algorithm = 0] = [body[0], body[5]];
  if (version < 4 || version > 6) return new Error(`It is a key of version ${version}. Only 4 to 6 are supported.`);
  const digest = await crypto.subtle.digest(version === 4 ? 'SHA-1' : 'SHA-256', formOf(body, version));
  const start = version === 4 ? 6 : 10;
  const oid = toHex(body.subarray(start + 1, start + 1 + Math.min(body[start] ?? 0, 16)));
  const what = WITH_CURVE.includes(algorithm)
    ? `the curve ${LACKING_CURVES[oid] ?? `with the identifier 0x${oid}`}`
    : `public-key algorithm ${algorithm}`;
  return new UnsupportedKey(toHex(new Uint8Array(digest)).toUpperCase(), algorithm === enums.publicKey.ecdh, what);
}

/** Throws, with the cause, if the key is damaged or of a kind that cannot be used. */
export async function readPublicKey(body: Bytes): Promise<PublicKey> {
  const packet = new PublicKeyPacket();
  try {
    await (packet.read as (bytes: Bytes, settings: object) => Promise<void>)(body, PARSING);
  } catch (error) {
    throw error instanceof Error && error.name === 'UnsupportedError' ? await unsupportedKey(body) : error;
  }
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
  return formOf(key.packet.write() as Bytes, signatureVersion);
}
