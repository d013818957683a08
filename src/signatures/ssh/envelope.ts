import { allocate } from '../../base/allocate.ts';
import { type Bytes, concatBytes, encodeBinary, findLine, hasAsciiAt } from '../../base/bytes.ts';
import { decodeStrictBase64 } from './base64.ts';
import { Malformed, Unsupported, WireReader, wireString, wireUint32 } from './wire.ts';

const BEGIN = '-----BEGIN SSH SIGNATURE-----';
const END = '-----END SSH SIGNATURE-----';
const MAGIC = 'SSHSIG';
const DIGEST_BYTES = { sha256: 32, sha512: 64 } as const;

/** An SSHSIG signature, taken apart but not checked. */
export interface Envelope {
  key: Bytes;
  namespace: string;
  hash: string;
  signature: Bytes;
}

function dearmor(armored: Bytes): Bytes {
  if (!hasAsciiAt(armored, 0, BEGIN)) throw new Malformed('it does not start as an SSH signature does');
  if (!hasAsciiAt(armored, BEGIN.length, '\n') && !hasAsciiAt(armored, BEGIN.length, '\r\n')) {
    throw new Malformed('its first line has extra text');
  }
  const end = findLine(armored, END, BEGIN.length);
  if (end < 0) throw new Malformed('its last line is missing or damaged');
  return decodeStrictBase64(armored.subarray(BEGIN.length, end), allocate);
}

/** Throws `Malformed`. */
export function readEnvelope(armored: Bytes): Envelope {
  const blob = dearmor(armored);
  if (!hasAsciiAt(blob, 0, MAGIC)) throw new Malformed(`it lacks the mark ${MAGIC}`);
  const reader = new WireReader(blob, MAGIC.length);
  const version = reader.uint32();
  if (version > 1) throw new Unsupported(`version ${version} of the SSH signature format is not supported`);
  const key = reader.string();
  const namespace = reader.text();
  reader.skipString(); // reserved
  const hash = reader.text();
  const signature = reader.string();
  reader.end();
  return { key, namespace, hash, signature };
}

/** What the key signs, up to the payload's digest. */
export function signedPrefix(namespace: string, hash: keyof typeof DIGEST_BYTES): Bytes {
  const fields = [namespace, '', hash].map(wireString);
  return concatBytes([encodeBinary(MAGIC), ...fields, wireUint32(DIGEST_BYTES[hash])]);
}
