import { sha256 } from '@noble/hashes/sha2.js';
import { type Bytes, concatBytes, toBase64 } from '../../base/bytes.ts';
import { LIMITS } from '../../base/limits.ts';
import { Malformed, quoted, Unsupported, wireInteger, WireReader, wireString } from './wire.ts';

export interface Curve {
  id: string;
  name: string;
  hash: string;
  fieldBytes: number;
}

const P256: Curve = { id: 'nistp256', name: 'P-256', hash: 'SHA-256', fieldBytes: 32 };
const P384: Curve = { id: 'nistp384', name: 'P-384', hash: 'SHA-384', fieldBytes: 48 };
const P521: Curve = { id: 'nistp521', name: 'P-521', hash: 'SHA-512', fieldBytes: 66 };
const MINIMUM_RSA_BITS = 1024;

export type KeyMaterial =
  | { scheme: 'ed25519'; point: Bytes }
  | { scheme: 'ecdsa'; curve: Curve; point: Bytes }
  | { scheme: 'rsa'; exponent: Bytes; modulus: Bytes; bits: number }
  | { scheme: 'dsa' };

/** A plain key, never a certificate. */
export interface PublicKey {
  type: string;
  /** Encoded afresh, so that a key has one fingerprint however it was spelled and cannot dodge a revocation. */
  blob: Bytes;
  fingerprint: string;
  /** For people: "RSA 4096". */
  algorithm: string;
  material: KeyMaterial;
  /** The relying party of a FIDO key; else null. */
  application: string | null;
}

interface Fields {
  material: KeyMaterial;
  algorithm: string;
  encoded: Bytes[];
}

function readEd25519(reader: WireReader): Fields {
  const point = reader.string().slice();
  if (point.length !== 32) throw new Malformed('an Ed25519 key has the wrong length');
  return { material: { scheme: 'ed25519', point }, algorithm: 'Ed25519', encoded: [wireString(point)] };
}

function readEcdsa(reader: WireReader, curve: Curve): Fields {
  if (reader.text() !== curve.id) throw new Malformed('an ECDSA key names two curves');
  const point = reader.string().slice();
  if (point[0] !== 4 || point.length !== 1 + 2 * curve.fieldBytes) throw new Malformed('an ECDSA key is not a point');
  const encoded = [wireString(curve.id), wireString(point)];
  return { material: { scheme: 'ecdsa', curve, point }, algorithm: `ECDSA ${curve.name}`, encoded };
}

function readRsa(reader: WireReader): Fields {
  const [exponent, modulus] = [reader.positiveInteger().slice(), reader.positiveInteger().slice()];
  const bits = modulus.length === 0 ? 0 : modulus.length * 8 - (Math.clz32(modulus[0]!) - 24);
  if (bits < MINIMUM_RSA_BITS || bits > LIMITS.rsaBits) {
    throw new Malformed(`an RSA key has ${bits} bits, and OpenSSH takes ${MINIMUM_RSA_BITS} to ${LIMITS.rsaBits}`);
  }
  const encoded = [wireInteger(exponent), wireInteger(modulus)];
  return { material: { scheme: 'rsa', exponent, modulus, bits }, algorithm: `RSA ${bits}`, encoded };
}

/** Read only so that it can be named, listed and revoked. */
function readDsa(reader: WireReader): Fields {
  const encoded = Array.from({ length: 4 }, () => wireInteger(reader.positiveInteger()));
  return { material: { scheme: 'dsa' }, algorithm: 'DSA', encoded };
}

const FIELD_READERS = new Map<string, (reader: WireReader) => Fields>([
  ['ssh-ed25519', readEd25519],
  ['sk-ssh-ed25519@openssh.com', readEd25519],
  ['ecdsa-sha2-nistp256', (reader) => readEcdsa(reader, P256)],
  ['ecdsa-sha2-nistp384', (reader) => readEcdsa(reader, P384)],
  ['ecdsa-sha2-nistp521', (reader) => readEcdsa(reader, P521)],
  ['sk-ecdsa-sha2-nistp256@openssh.com', (reader) => readEcdsa(reader, P256)],
  ['ssh-rsa', readRsa],
  ['ssh-dss', readDsa],
]);

export const WEBAUTHN_TYPE = 'webauthn-sk-ecdsa-sha2-nistp256@openssh.com';

/** OpenSSH takes these names of signature algorithms for key types too. */
const ALIASES = [
  ['rsa-sha2-256', 'ssh-rsa'],
  ['rsa-sha2-512', 'ssh-rsa'],
  [WEBAUTHN_TYPE, 'sk-ecdsa-sha2-nistp256@openssh.com'],
] as const;

export interface KeyType {
  plain: string;
  certified: boolean;
}

export function certificateTypeOf(plain: string): string {
  return `${plain.replace('@openssh.com', '')}-cert-v01@openssh.com`;
}

const KEY_TYPES = new Map<string, KeyType>();
for (const [name, plain] of [...[...FIELD_READERS.keys()].map((type) => [type, type] as const), ...ALIASES]) {
  KEY_TYPES.set(name, { plain, certified: false }).set(certificateTypeOf(name), { plain, certified: true });
}

export function keyTypeNamed(name: string): KeyType | undefined {
  return KEY_TYPES.get(name);
}

export function readKeyType(reader: WireReader): KeyType {
  const name = reader.text();
  const type = keyTypeNamed(name);
  if (type) return type;
  if (!/^[!-~]{1,64}$/.test(name)) throw new Malformed('it does not name a key type');
  throw new Unsupported(`the key type ${quoted(name)} is not supported`);
}

export function fingerprintOfDigest(digest: Uint8Array): string {
  return `SHA256:${toBase64(digest).replace('=', '')}`;
}

export function readKeyFields(reader: WireReader, type: string): PublicKey {
  const { material, algorithm, encoded } = FIELD_READERS.get(type)!(reader);
  const application = type.startsWith('sk-') ? reader.text() : null;
  const blob = concatBytes([wireString(type), ...encoded, ...(application === null ? [] : [wireString(application)])]);
  return {
    type,
    blob,
    fingerprint: fingerprintOfDigest(sha256(blob)),
    algorithm: application === null ? algorithm : `${algorithm} (FIDO)`,
    material,
    application,
  };
}

export function readPlainKey(blob: Bytes): PublicKey {
  const reader = new WireReader(blob);
  const type = readKeyType(reader);
  if (type.certified) throw new Malformed('a certificate stands where a plain key must');
  const key = readKeyFields(reader, type.plain);
  reader.end();
  return key;
}
