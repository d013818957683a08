import { sha256 } from '@noble/hashes/sha2.js';
import { type Bytes, toBase64, toHex } from '../../base/bytes.ts';
import { importKey, readKeySignature } from './key-signature.ts';
import { certificateTypeOf, type PublicKey, readKeyFields, readKeyType, readPlainKey } from './public-key.ts';
import { Malformed, WireReader } from './wire.ts';

const [USER_CERTIFICATE, HOST_CERTIFICATE] = [1, 2];
const MAX_PRINCIPALS = 256;

/** What a certificate says, as plain data. Its text is one character a byte. */
export interface Certificate {
  /** The SHA-256 of the whole certificate, in hex. */
  digest: string;
  /** In decimal, since it has 64 bits. */
  serial: string;
  forUser: boolean;
  keyId: string;
  principals: string[];
  validFrom: number | null;
  /** The last second in which it is valid. */
  validUntil: number | null;
  /** Names only. They restrict logins, and OpenSSH does not look at them for a signature. */
  criticalOptions: string[];
  authority: { fingerprint: string; algorithm: string; text: string };
}

/** A key as it is presented: alone, or in a certificate. */
export interface Credential {
  key: PublicKey;
  certificate: Certificate | null;
  /** The type and the base64, as in a `.pub` file. */
  text: string;
  /** The authority's signature, which `checkIssuance` must pass before the certificate means anything. */
  issuance: { authority: PublicKey; signed: Bytes; signature: Bytes } | null;
}

function textOfKey(key: PublicKey): string {
  return `${key.type} ${toBase64(key.blob)}`;
}

function readOptionNames(reader: WireReader): string[] {
  return reader.rest(() => {
    const name = reader.text();
    reader.string();
    return name;
  });
}

function readCertificate(blob: Bytes, reader: WireReader, plainType: string): Credential {
  reader.string(); // nonce
  const key = readKeyFields(reader, plainType);
  const [serial, role, keyId, names] = [reader.uint64(), reader.uint32(), reader.text(), reader.nested()];
  const [validAfter, validBefore] = [Number(reader.uint64()), Number(reader.uint64())];
  const criticalOptions = readOptionNames(reader.nested());
  readOptionNames(reader.nested()); // extensions
  reader.string(); // reserved
  const authority = readPlainKey(reader.string());
  const issuance = { authority, signed: blob.subarray(0, reader.offset), signature: reader.string() };
  reader.end();

  const principals = names.rest(() => names.text());
  if (principals.length > MAX_PRINCIPALS) throw new Malformed(`a certificate has over ${MAX_PRINCIPALS} principals`);
  if (role !== USER_CERTIFICATE && role !== HOST_CERTIFICATE) throw new Malformed('a certificate is of no known type');
  const certificate: Certificate = {
    digest: toHex(sha256(blob)),
    serial: String(serial),
    forUser: role === USER_CERTIFICATE,
    keyId,
    principals,
    validFrom: validAfter === 0 ? null : validAfter,
    validUntil: validBefore > Number.MAX_SAFE_INTEGER ? null : validBefore - 1,
    criticalOptions,
    authority: { fingerprint: authority.fingerprint, algorithm: authority.algorithm, text: textOfKey(authority) },
  };
  return { key, certificate, text: `${certificateTypeOf(plainType)} ${toBase64(blob)}`, issuance };
}

/** Throws `Malformed`. */
export function readCredential(blob: Bytes): Credential {
  const reader = new WireReader(blob);
  const type = readKeyType(reader);
  if (type.certified) return readCertificate(blob, reader, type.plain);
  const key = readPlainKey(blob);
  return { key, certificate: null, text: textOfKey(key), issuance: null };
}

/** Throws `Malformed` unless a certificate's authority signed it. Returns the signature's algorithm. */
export async function checkIssuance({ issuance }: Credential): Promise<string | null> {
  if (!issuance) return null;
  const verify = await importKey(issuance.authority);
  const signature = readKeySignature(issuance.signature, issuance.authority);
  if (await verify(signature, issuance.signed)) return signature.algorithm;
  throw new Malformed('the certificate was not signed by the authority that it names');
}
