import { type Bytes, concatBytes, toBase64Url } from '../../base/bytes.ts';
import { importEd25519 } from '../crypto/ed25519.ts';
import { padded } from '../crypto/numbers.ts';
import type { KeyNumbers, PublicKey } from './public-key.ts';
import type { SignatureNumbers } from './signature.ts';

/** Throws if the numbers do not fit the key. */
export type Verify = (numbers: SignatureNumbers, signed: Bytes, digest: () => Promise<Bytes>) => Promise<boolean>;

const HASHES = ['SHA-1', 'SHA-256', 'SHA-384', 'SHA-512'];
const FIELD_BYTES = new Map([
  ['P-256', 32],
  ['P-384', 48],
  ['P-521', 66],
]);

async function importRsa({ n, e }: KeyNumbers, hash: string): Promise<Verify> {
  const algorithm = { name: 'RSASSA-PKCS1-v1_5', hash };
  const jwk = { kty: 'RSA', n: toBase64Url(n!), e: toBase64Url(e!) };
  const key = await crypto.subtle.importKey('jwk', jwk, algorithm, false, ['verify']);
  return ({ s }, signed) => crypto.subtle.verify(algorithm, key, padded(s!, n!.length), signed);
}

async function importEcdsa({ Q }: KeyNumbers, namedCurve: string, hash: string): Promise<Verify> {
  const size = FIELD_BYTES.get(namedCurve)!;
  const key = await crypto.subtle.importKey('raw', Q!, { name: 'ECDSA', namedCurve }, false, ['verify']);
  return ({ r, s }, signed) =>
    crypto.subtle.verify({ name: 'ECDSA', hash }, key, concatBytes([padded(r!, size), padded(s!, size)]), signed);
}

/** Version 4 keys put a marker byte before the point and split the signature in two. What is signed is the digest. */
async function importEddsa({ A, Q }: KeyNumbers): Promise<Verify> {
  const verify = await importEd25519(A ?? Q!.subarray(1));
  return async ({ RS, r, s }, _, digest) =>
    verify !== null && verify(RS ?? concatBytes([padded(r!, 32), padded(s!, 32)]), await digest());
}

async function importKey(key: PublicKey, hash: string): Promise<Verify | null> {
  const numbers: KeyNumbers = key.packet.publicParams;
  if (key.family === 'ed25519') return importEddsa(numbers);
  if (!HASHES.includes(hash)) return null;
  if (key.family === 'rsa') return importRsa(numbers, hash);
  return key.family === 'ecdsa' && FIELD_BYTES.has(key.curve) ? importEcdsa(numbers, key.curve, hash) : null;
}

const imported = new WeakMap<PublicKey, Map<string, Promise<Verify | null>>>();

/** Imports a key once, where the library does so for each signature. Null if WebCrypto lacks the algorithm or hash. */
export function webCryptoVerify(key: PublicKey, hash: string): Promise<Verify | null> {
  if (!imported.has(key)) imported.set(key, new Map());
  const byHash = imported.get(key)!;
  if (!byHash.has(hash))
    byHash.set(
      hash,
      importKey(key, hash).catch(() => null),
    );
  return byHash.get(hash)!;
}
