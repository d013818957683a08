import { sha256 } from '@noble/hashes/sha2.js';
import { type Bytes, hasAsciiAt, toHex } from '../../base/bytes.ts';
import { readCredential } from './credential.ts';
import { fingerprintOfDigest } from './public-key.ts';
import { Malformed, quoted, Unsupported, WireReader } from './wire.ts';

const MAGIC = 'SSHKRL\n\0';
const SECTION = { certificates: 1, keys: 2, sha1: 3, signature: 4, sha256: 5, extension: 255 } as const;
const CERTIFICATE_SECTION = { list: 0x20, range: 0x21, bitmap: 0x22, keyIds: 0x23, extension: 0x39 } as const;

export interface RevokedCertificates {
  /** The authority's fingerprint; null stands for every authority. */
  authority: string | null;
  serials: Set<bigint>;
  ranges: [first: bigint, last: bigint][];
  /** Bit n of the big-endian number `bits` stands for the serial `first + n`. */
  bitmaps: { first: bigint; bits: Bytes }[];
  keyIds: Set<string>;
}

/** An OpenSSH key revocation list. */
export interface Krl {
  version: bigint;
  generatedAt: number;
  comment: string;
  /** Of keys that are listed whole or by their SHA-256. */
  fingerprints: Set<string>;
  /** In hex. */
  sha1Digests: Set<string>;
  certificates: RevokedCertificates[];
  signed: boolean;
}

export function isKrl(bytes: Bytes): boolean {
  return hasAsciiAt(bytes, 0, 'SSHKRL');
}

function skipExtension(reader: WireReader): void {
  const [name, critical] = [reader.text(), reader.byte()];
  reader.string();
  if (critical) throw new Unsupported(`its critical extension ${quoted(name)} is not supported`);
}

function readCertificateSection(type: number, reader: WireReader, revoked: RevokedCertificates): void {
  if (type === CERTIFICATE_SECTION.list) {
    while (!reader.done) revoked.serials.add(reader.uint64());
  } else if (type === CERTIFICATE_SECTION.range) {
    const [first, last] = [reader.uint64(), reader.uint64()];
    if (first > last) throw new Malformed('a range of serials runs backwards');
    revoked.ranges.push([first, last]);
  } else if (type === CERTIFICATE_SECTION.bitmap) {
    revoked.bitmaps.push({ first: reader.uint64(), bits: reader.positiveInteger() });
  } else if (type === CERTIFICATE_SECTION.keyIds) {
    while (!reader.done) revoked.keyIds.add(reader.text());
  } else if (type === CERTIFICATE_SECTION.extension) skipExtension(reader);
  else throw new Unsupported(`its certificate section of type ${type} is not supported`);
  reader.end();
}

function readCertificates(reader: WireReader): RevokedCertificates {
  const blob = reader.string();
  reader.string(); // reserved
  const authority = blob.length === 0 ? null : readCredential(blob).key.fingerprint;
  const revoked: RevokedCertificates = { authority, serials: new Set(), ranges: [], bitmaps: [], keyIds: new Set() };
  while (!reader.done) readCertificateSection(reader.byte(), reader.nested(), revoked);
  return revoked;
}

function readDigest(reader: WireReader, length: number): Bytes {
  const digest = reader.string();
  if (digest.length !== length) throw new Malformed("a key's hash has the wrong length");
  return digest;
}

function readSection(type: number, reader: WireReader, krl: Krl): void {
  if (type === SECTION.certificates) krl.certificates.push(readCertificates(reader));
  else if (type === SECTION.keys) {
    while (!reader.done) krl.fingerprints.add(fingerprintOfDigest(sha256(reader.string())));
  } else if (type === SECTION.sha256) {
    while (!reader.done) krl.fingerprints.add(fingerprintOfDigest(readDigest(reader, 32)));
  } else if (type === SECTION.sha1) {
    while (!reader.done) krl.sha1Digests.add(toHex(readDigest(reader, 20)));
  } else if (type === SECTION.extension) skipExtension(reader);
  else throw new Unsupported(`its section of type ${type} is not supported`);
  reader.end();
}

/** Reads all of a KRL or throws `Malformed`: part of a revocation list is worse than none. */
export function readKrl(bytes: Bytes): Krl {
  if (!hasAsciiAt(bytes, 0, MAGIC)) throw new Malformed('its header is damaged, as happens when it is saved as text');
  const reader = new WireReader(bytes, MAGIC.length);
  const format = reader.uint32();
  if (format !== 1) throw new Unsupported(`version ${format} of the format is not supported`);
  const [version, generatedAt] = [reader.uint64(), Number(reader.uint64())];
  reader.uint64(); // flags
  reader.string(); // reserved
  const krl: Krl = {
    version,
    generatedAt,
    comment: reader.text(),
    fingerprints: new Set(),
    sha1Digests: new Set(),
    certificates: [],
    signed: false,
  };
  while (!reader.done) {
    const [type, section] = [reader.byte(), reader.nested()];
    if (type !== SECTION.signature) readSection(type, section, krl);
    else {
      // OpenSSH has stopped checking these. The auditor vouches for the list by supplying it.
      reader.string();
      krl.signed = true;
    }
  }
  return krl;
}

export function revokesSerial({ serials, ranges, bitmaps }: RevokedCertificates, serial: bigint): boolean {
  // Zero is what a certificate has when its authority gave it no serial.
  if (serial === 0n) return false;
  if (serials.has(serial) || ranges.some(([first, last]) => first <= serial && serial <= last)) return true;
  return bitmaps.some(({ first, bits }) => {
    const bit = Number(serial - first);
    return bit >= 0 && bit < bits.length * 8 && (bits[bits.length - 1 - (bit >> 3)]! >> (bit & 7)) & 1;
  });
}
