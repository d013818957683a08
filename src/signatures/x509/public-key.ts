import { type Bytes, concatBytes, toBase64Url, toHex } from '../../base/bytes.ts';
import { LIMITS } from '../../base/limits.ts';
import { type Ed25519Verify, importEd25519 } from '../crypto/ed25519.ts';
import { padded } from '../crypto/numbers.ts';
import {
  type Algorithm,
  ED25519,
  ELLIPTIC_CURVE,
  lackingName,
  readAlgorithm,
  RSA,
  RSA_PSS,
  type Scheme,
  Unsupported,
} from './algorithms.ts';
import { bitsOf, type Element, oidOf, onlyElement, partsOf, TAG, unsignedOf } from './asn1.ts';

export interface PublicKey {
  /** Equal for every certificate of the same key. */
  id: string;
  family: 'rsa' | 'ecdsa' | 'ed25519' | 'unsupported';
  description: string;
  weak: boolean;
  /** False also for a scheme of another family. Throws `Unsupported` for a key that we cannot use. */
  verify(scheme: Scheme, signature: Bytes, data: Bytes): Promise<boolean>;
}

type Key = Omit<PublicKey, 'id'>;

const CURVES = new Map([
  ['1.2.840.10045.3.1.7', { namedCurve: 'P-256', size: 32 }],
  ['1.3.132.0.34', { namedCurve: 'P-384', size: 48 }],
  ['1.3.132.0.35', { namedCurve: 'P-521', size: 66 }],
]);
const SMALLEST_RSA_BITS = 512;
const STRONG_RSA_BITS = 2048;

function unsupportedKey(description: string): Key {
  return {
    family: 'unsupported',
    description,
    weak: false,
    verify: () => Promise.reject(new Unsupported(description)),
  };
}

function bitLength(number: Bytes): number {
  return number.length * 8 - (Math.clz32(number[0] ?? 0) - 24);
}

function rsaKey(encoded: Bytes, onlyPss: boolean): Key {
  const [n, e] = partsOf(onlyElement(encoded));
  const [modulus, exponent] = [unsignedOf(n), unsignedOf(e)];
  const bits = bitLength(modulus);
  const description = `RSA ${bits}`;
  // Browsers refuse these and Node does not, and both must give one verdict. With an exponent of 1 anyone can sign.
  if (bits < SMALLEST_RSA_BITS || bits > LIMITS.rsaBits) return unsupportedKey(description);
  if (bitLength(exponent) < 2 || bitLength(exponent) > 33 || exponent.at(-1)! % 2 === 0) {
    return unsupportedKey(`${description} with an unusual exponent`);
  }
  const jwk = { kty: 'RSA', n: toBase64Url(modulus), e: toBase64Url(exponent) };
  async function verify(scheme: Scheme, signature: Bytes, data: Bytes): Promise<boolean> {
    if (scheme.name !== 'rsa-pss' && (scheme.name !== 'rsa' || onlyPss)) return false;
    const algorithm = { ...scheme, name: scheme.name === 'rsa' ? 'RSASSA-PKCS1-v1_5' : 'RSA-PSS' };
    const key = await crypto.subtle.importKey('jwk', jwk, algorithm, false, ['verify']);
    return crypto.subtle.verify(algorithm, key, padded(signature, modulus.length), data);
  }
  return { family: 'rsa', description, weak: bits < STRONG_RSA_BITS, verify };
}

/** OpenSSL takes an ECDSA signature only in DER: two positive numbers, with no needless byte anywhere. */
function ecdsaNumbers(signature: Bytes): Bytes[] | null {
  const parts = partsOf(onlyElement(signature));
  const numbers = parts.map(unsignedOf);
  const size = numbers.reduce((sum, number) => sum + 2 + Number(number[0]! >= 0x80) + number.length, 0);
  const isShortest = signature.length === size + (size < 0x80 ? 2 : 3);
  return parts.length === 2 && isShortest && parts.every(({ content }) => content[0]! < 0x80) ? numbers : null;
}

function ecdsaKey(point: Bytes, parameters: Element | undefined): Key {
  if (parameters?.tag !== TAG.oid) return unsupportedKey('ECDSA on an unnamed curve');
  const curve = CURVES.get(oidOf(parameters));
  if (!curve) return unsupportedKey(lackingName(oidOf(parameters)));
  const { namedCurve, size } = curve;
  let imported: Promise<CryptoKey> | undefined;
  async function verify(scheme: Scheme, signature: Bytes, data: Bytes): Promise<boolean> {
    const numbers = scheme.name === 'ecdsa' && ecdsaNumbers(signature);
    if (!numbers) return false;
    const fixedWidth = concatBytes(numbers.map((number) => padded(number, size)));
    imported ??= crypto.subtle.importKey('raw', point, { name: 'ECDSA', namedCurve }, false, ['verify']);
    return crypto.subtle.verify({ name: 'ECDSA', hash: scheme.hash }, await imported, fixedWidth, data);
  }
  return { family: 'ecdsa', description: `ECDSA ${namedCurve}`, weak: false, verify };
}

function ed25519Key(point: Bytes): Key {
  let imported: Promise<Ed25519Verify | null> | undefined;
  async function verify(scheme: Scheme, signature: Bytes, data: Bytes): Promise<boolean> {
    if (scheme.name !== 'ed25519') return false;
    imported ??= importEd25519(point);
    return (await imported)?.(signature, data) ?? false;
  }
  return { family: 'ed25519', description: 'Ed25519', weak: false, verify };
}

function keyOf({ oid, parameters }: Algorithm, encoded: Bytes): Key {
  if (oid === RSA || oid === RSA_PSS) return rsaKey(encoded, oid === RSA_PSS);
  if (oid === ELLIPTIC_CURVE) return ecdsaKey(encoded, parameters);
  return oid === ED25519 ? ed25519Key(encoded) : unsupportedKey(lackingName(oid));
}

/** A key that WebCrypto refuses, or a signature of the wrong shape, verifies nothing. */
function falseUnlessUnsupported(error: unknown): false {
  if (error instanceof Unsupported) throw error;
  return false;
}

/** From a SubjectPublicKeyInfo. */
export function readPublicKey(info: Element | undefined): PublicKey {
  const [algorithm, bits] = partsOf(info);
  const encoded = bitsOf(bits);
  const key = keyOf(readAlgorithm(algorithm), encoded);
  return { ...key, id: toHex(encoded), verify: (...given) => key.verify(...given).catch(falseUnlessUnsupported) };
}
