import { countOf, type Element, illFormed, oidOf, partsOf, TAG, take } from './asn1.ts';

/** Well-formed, but it needs an algorithm that we lack. The message names it. */
export class Unsupported extends Error {}

export interface Algorithm {
  oid: string;
  parameters: Element | undefined;
}

export type HashName = 'SHA-1' | 'SHA-256' | 'SHA-384' | 'SHA-512';

export type Scheme =
  | { name: 'rsa'; hash: HashName }
  | { name: 'rsa-pss'; hash: HashName; saltLength: number }
  | { name: 'ecdsa'; hash: HashName }
  | { name: 'ed25519'; hash: 'SHA-512' };

export const RSA = '1.2.840.113549.1.1.1';
export const RSA_PSS = '1.2.840.113549.1.1.10';
export const ELLIPTIC_CURVE = '1.2.840.10045.2.1';
export const ED25519 = '1.3.101.112';
const MGF1 = '1.2.840.113549.1.1.8';

const HASHES = new Map<string, HashName>([
  ['1.3.14.3.2.26', 'SHA-1'],
  ['2.16.840.1.101.3.4.2.1', 'SHA-256'],
  ['2.16.840.1.101.3.4.2.2', 'SHA-384'],
  ['2.16.840.1.101.3.4.2.3', 'SHA-512'],
]);

const SCHEMES = new Map<string, Scheme>([
  ['1.2.840.113549.1.1.5', { name: 'rsa', hash: 'SHA-1' }],
  ['1.2.840.113549.1.1.11', { name: 'rsa', hash: 'SHA-256' }],
  ['1.2.840.113549.1.1.12', { name: 'rsa', hash: 'SHA-384' }],
  ['1.2.840.113549.1.1.13', { name: 'rsa', hash: 'SHA-512' }],
  ['1.2.840.10045.4.1', { name: 'ecdsa', hash: 'SHA-1' }],
  ['1.2.840.10045.4.3.2', { name: 'ecdsa', hash: 'SHA-256' }],
  ['1.2.840.10045.4.3.3', { name: 'ecdsa', hash: 'SHA-384' }],
  ['1.2.840.10045.4.3.4', { name: 'ecdsa', hash: 'SHA-512' }],
  [ED25519, { name: 'ed25519', hash: 'SHA-512' }],
]);

/** What WebCrypto lacks, so that a verdict can say it by name. */
const LACKING = new Map([
  ['1.2.840.113549.2.5', 'MD5'],
  ['1.2.840.113549.1.1.4', 'RSA with MD5'],
  ['2.16.840.1.101.3.4.2.4', 'SHA-224'],
  ['1.2.840.113549.1.1.14', 'RSA with SHA-224'],
  ['1.2.840.10045.4.3.1', 'ECDSA with SHA-224'],
  ['2.16.840.1.101.3.4.2.8', 'SHA3-256'],
  ['2.16.840.1.101.3.4.2.9', 'SHA3-384'],
  ['2.16.840.1.101.3.4.2.10', 'SHA3-512'],
  ['1.2.840.10040.4.1', 'DSA'],
  ['1.2.840.10040.4.3', 'DSA'],
  ['2.16.840.1.101.3.4.3.2', 'DSA'],
  ['1.3.101.113', 'Ed448'],
  ['1.3.132.0.10', 'secp256k1'],
  ['1.3.36.3.3.2.8.1.1.7', 'brainpoolP256r1'],
  ['1.3.36.3.3.2.8.1.1.11', 'brainpoolP384r1'],
  ['1.3.36.3.3.2.8.1.1.13', 'brainpoolP512r1'],
]);

export function lackingName(oid: string): string {
  return LACKING.get(oid) ?? `the algorithm ${oid}`;
}

export function readAlgorithm(element: Element | undefined): Algorithm {
  const [id, parameters, more] = partsOf(element);
  if (more) throw illFormed();
  return { oid: oidOf(id), parameters };
}

export function hashOf({ oid }: Algorithm): HashName {
  const hash = HASHES.get(oid);
  if (!hash) throw new Unsupported(lackingName(oid));
  return hash;
}

/** RFC 4055, section 3.1, with its defaults. */
function pssScheme({ parameters }: Algorithm): Scheme {
  const fields = parameters ? partsOf(parameters) : [];
  const [digest, mask, salt, trailer] = [TAG.first, TAG.second, TAG.third, TAG.fourth].map((tag) => {
    const field = take(fields, tag);
    return field && partsOf(field, tag)[0];
  });
  if (fields.length > 0) throw illFormed();
  const hash = digest ? hashOf(readAlgorithm(digest)) : 'SHA-1';
  const generator = mask && readAlgorithm(mask);
  const maskHash = generator ? generator.oid === MGF1 && hashOf(readAlgorithm(generator.parameters)) : 'SHA-1';
  if (maskHash !== hash || (trailer && countOf(trailer) !== 1))
    throw new Unsupported('RSA-PSS with unusual parameters');
  return { name: 'rsa-pss', hash, saltLength: salt ? countOf(salt) : 20 };
}

/** In CMS the signature's algorithm may name just the key's type, and leave the hash to `digest`. */
export function schemeOf(algorithm: Algorithm, digest?: HashName): Scheme {
  const { oid } = algorithm;
  if (oid === RSA_PSS) return pssScheme(algorithm);
  if (digest && oid === RSA) return { name: 'rsa', hash: digest };
  if (digest && oid === ELLIPTIC_CURVE) return { name: 'ecdsa', hash: digest };
  const scheme = SCHEMES.get(oid);
  if (!scheme) throw new Unsupported(lackingName(oid));
  return scheme;
}

export function isWeakAlgorithm(algorithm: Algorithm): boolean {
  try {
    return schemeOf(algorithm).hash === 'SHA-1';
  } catch {
    return false;
  }
}
