import { allocate } from '../../base/allocate.ts';
import { type Bytes, concatBytes, encodeBinary, hasAsciiAt, toBase64Url } from '../../base/bytes.ts';
import { importEd25519 } from '../crypto/ed25519.ts';
import { type Hash, loadHashes } from '../crypto/hashes.ts';
import { padded } from '../crypto/numbers.ts';
import { certificateTypeOf, type Curve, type KeyMaterial, type PublicKey, WEBAUTHN_TYPE } from './public-key.ts';
import { Malformed, quoted, Unsupported, WireReader } from './wire.ts';

export const FIDO_TOUCH = 0x01;
export const FIDO_PIN = 0x04;
const FIDO_ATTESTED_DATA = 0x40;
const FIDO_EXTENSIONS = 0x80;
const RSA_HASHES = new Map([
  ['rsa-sha2-512', 'SHA-512'],
  ['rsa-sha2-256', 'SHA-256'],
  ['ssh-rsa', 'SHA-1'],
]);

/** A signature in SSH's own encoding, as it appears in an SSHSIG envelope or a certificate. */
export interface KeySignature {
  algorithm: string;
  value: Bytes;
  /** The flags byte and the counter, as the token signed them. */
  fido: Bytes | null;
  webauthn: { origin: string; clientData: Bytes; extensions: Bytes } | null;
}

/** May throw `Malformed`. */
export type Verify = (signature: KeySignature, message: Bytes) => Promise<boolean>;

export function readKeySignature(blob: Bytes, key: PublicKey): KeySignature {
  const reader = new WireReader(blob);
  const algorithm = reader.text();
  const isWebauthn =
    algorithm !== key.type &&
    WEBAUTHN_TYPE === `webauthn-${key.type}` &&
    [WEBAUTHN_TYPE, certificateTypeOf(WEBAUTHN_TYPE)].includes(algorithm);
  if (!(algorithm === key.type || isWebauthn || (key.material.scheme === 'rsa' && RSA_HASHES.has(algorithm)))) {
    throw new Malformed(`a signature of type ${quoted(algorithm)} does not fit a key of type "${key.type}"`);
  }
  const value = reader.string();
  const fido = key.application === null ? null : reader.fixed(5);
  const webauthn = isWebauthn
    ? { origin: reader.text(), clientData: reader.string(), extensions: reader.string() }
    : null;
  reader.end();
  return { algorithm, value, fido, webauthn };
}

async function importEdwards(point: Bytes): Promise<Verify> {
  const verify = await importEd25519(point);
  if (!verify) throw new Malformed('the Ed25519 key is degenerate, so that anyone could sign for it');
  return ({ value }, message) => verify(value, message);
}

async function importEcdsa(curve: Curve, point: Bytes): Promise<Verify> {
  const algorithm = { name: 'ECDSA', namedCurve: curve.name, hash: curve.hash };
  const key = await crypto.subtle.importKey('raw', point, algorithm, false, ['verify']).catch(() => {
    throw new Malformed('the ECDSA key is not on its curve');
  });
  return ({ value }, message) => {
    const reader = new WireReader(value);
    const [r, s] = [reader.positiveInteger(), reader.positiveInteger()];
    reader.end();
    const signature = concatBytes(
      [padded(r, curve.fieldBytes, Malformed), padded(s, curve.fieldBytes, Malformed)],
      allocate,
    );
    return crypto.subtle.verify(algorithm, key, signature, message);
  };
}

function importRsa({ exponent, modulus, bits }: Extract<KeyMaterial, { scheme: 'rsa' }>): Verify {
  const isOdd = (digits: Bytes): boolean => (digits.at(-1) ?? 0) % 2 === 1;
  if (!isOdd(modulus) || !isOdd(exponent) || (exponent.length === 1 && exponent[0] === 1)) {
    throw new Malformed('the RSA key is degenerate');
  }
  // Browsers refuse these, and the page and the command must agree.
  if (exponent.length > 4) throw new Unsupported('an RSA exponent of over 32 bits is not supported');
  const jwk = { kty: 'RSA', n: toBase64Url(modulus), e: toBase64Url(exponent) };
  const name = 'RSASSA-PKCS1-v1_5';
  const importFor = (hash: string): Promise<CryptoKey> =>
    crypto.subtle.importKey('jwk', jwk, { name, hash }, false, ['verify']).catch(() => {
      throw new Unsupported(`this platform refuses an RSA ${bits} key with ${hash}`);
    });
  const keys = new Map<string, Promise<CryptoKey>>();
  return async ({ algorithm, value }, message) => {
    if (!keys.has(algorithm)) keys.set(algorithm, importFor(RSA_HASHES.get(algorithm)!));
    return crypto.subtle.verify(name, await keys.get(algorithm)!, padded(value, modulus.length, Malformed), message);
  };
}

async function importMaterial(material: KeyMaterial): Promise<Verify> {
  switch (material.scheme) {
    case 'ed25519':
      return importEdwards(material.point);
    case 'ecdsa':
      return importEcdsa(material.curve, material.point);
    case 'rsa':
      return importRsa(material);
    case 'dsa':
      throw new Unsupported('DSA ("ssh-dss") is not supported');
  }
}

/** A token signs a record that holds the message's hash. Through a browser, that is the hash of JSON which quotes it. */
function throughToken(application: string, verify: Verify, sha256: Hash): Verify {
  const applicationHash = sha256(encodeBinary(application));
  return (signature, message) => {
    const fido = signature.fido!;
    if (!signature.webauthn) return verify(signature, concatBytes([applicationHash, fido, sha256(message)], allocate));
    const { origin, clientData, extensions } = signature.webauthn;
    const claimsExtensions = (fido[0]! & FIDO_EXTENSIONS) !== 0;
    if (origin.includes('"') || fido[0]! & FIDO_ATTESTED_DATA || claimsExtensions !== extensions.length > 0) {
      throw new Malformed('its WebAuthn fields contradict each other');
    }
    const opening = `{"type":"webauthn.get","challenge":"${toBase64Url(message)}","origin":"${origin}"`;
    if (!hasAsciiAt(clientData, 0, opening)) return Promise.resolve(false);
    return verify(signature, concatBytes([applicationHash, fido, extensions, sha256(clientData)]));
  };
}

/** Validates a key and readies it for any number of signatures. Throws `Malformed`. */
export async function importKey(key: PublicKey): Promise<Verify> {
  const verify = await importMaterial(key.material);
  return key.application === null ? verify : throughToken(key.application, verify, (await loadHashes()).sha256);
}
