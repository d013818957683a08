import { enums, SignaturePacket } from 'openpgp';
import { type Bytes, concatBytes, toHex } from '../../base/bytes.ts';
import { readNumber, writeNumber } from './packets.ts';
import { PARSING, type PublicKey } from './public-key.ts';

export interface Hash {
  name: string;
  /** The salt that a version 6 signature must have; absent where that version forbids the hash. */
  saltBytes?: number;
  weak?: true;
}

const HASHES = new Map<number | null, Hash>([
  [enums.hash.md5, { name: 'MD5', weak: true }],
  [enums.hash.sha1, { name: 'SHA-1', weak: true }],
  [enums.hash.ripemd, { name: 'RIPEMD-160', weak: true }],
  [enums.hash.sha224, { name: 'SHA-224', saltBytes: 16 }],
  [enums.hash.sha256, { name: 'SHA-256', saltBytes: 16 }],
  [enums.hash.sha384, { name: 'SHA-384', saltBytes: 24 }],
  [enums.hash.sha512, { name: 'SHA-512', saltBytes: 32 }],
  [enums.hash.sha3_256, { name: 'SHA3-256', saltBytes: 16 }],
  [enums.hash.sha3_512, { name: 'SHA3-512', saltBytes: 32 }],
]);
const SUBPACKET = { created: 2, issuerKeyId: 16, issuerFingerprint: 33 };
const NOTHING = new Uint8Array(0);

export type SignatureNumbers = Partial<Record<'r' | 's' | 'RS', Bytes>>;

/** With the fields that the library has and does not type. */
type ParsedPacket = SignaturePacket & {
  salt: Bytes | null;
  params: SignatureNumbers;
  read(bytes: Bytes, settings: object): void;
};

export interface Signature {
  packet: ParsedPacket;
  version: number;
  type: enums.signature;
  hash: Hash;
  created: number;
  /** A fingerprint or a key id. It only says which keys to try: a signature need not cover it. */
  issuer: string | null;
  /** What follows the data in the signed bytes. */
  trailer: Bytes;
}

/** Well-formed, as far as can be told, but of a version or algorithm that is not implemented. */
export class UnsupportedSignature extends Error {
  constructor(
    what: string,
    /** Whom it names, if that much could be read. */
    readonly issuer: string | null,
  ) {
    super(what);
  }
}

function parse(body: Bytes): ParsedPacket {
  const packet = new SignaturePacket() as ParsedPacket;
  try {
    packet.read(body, PARSING);
  } catch (error) {
    if (!(error instanceof Error) || error.name !== 'UnsupportedError') throw error;
    const known = packet.publicKeyAlgorithm !== null;
    const what = known ? `public-key algorithm ${body[2]}` : `signature version ${body[0]}`;
    throw new UnsupportedSignature(what, issuerOf(packet));
  }
  return packet;
}

function issuerOf(packet: SignaturePacket): string | null {
  const issuer = packet.issuerFingerprint ? toHex(packet.issuerFingerprint) : packet.issuerKeyID.toHex();
  return /^(.{16}|.{40}|.{64})$/.test(issuer) ? issuer.toUpperCase() : null;
}

/** The library lets an unsigned issuer overwrite a signed one, so the signed part is then read again alone. */
function preferSignedIssuer(packet: ParsedPacket): string | null {
  const overwriting = packet.issuerFingerprint ? SUBPACKET.issuerFingerprint : SUBPACKET.issuerKeyId;
  if (!packet.unhashedSubpackets.some(({ type }) => type === overwriting)) return issuerOf(packet);
  const signedPart = Object.assign(new SignaturePacket(), { version: packet.version });
  (signedPart as unknown as { readSubPackets(bytes: Uint8Array): void }).readSubPackets(
    packet.signatureData!.subarray(4),
  );
  return issuerOf(signedPart) ?? issuerOf(packet);
}

function trailerOf(packet: SignaturePacket): Bytes {
  const { version, signatureType } = packet;
  const signed = packet.signatureData as Bytes;
  const lengthBytes = version === 6 ? 4 : 2;
  if (signed.length !== 4 + lengthBytes + readNumber(signed, 4, lengthBytes)) {
    throw new Error('A subpacket runs past the end of its area.');
  }
  // Version 5 also covers a document's file name and date, which are zeros in a detached signature.
  const metadata = version === 5 && signatureType! <= enums.signature.text ? new Uint8Array(6) : NOTHING;
  const length = writeNumber(signed.length, version === 5 ? 8 : 4);
  return concatBytes([signed, metadata, Uint8Array.of(version, 0xff), length]);
}

export function signatureOf(parsed: SignaturePacket): Signature {
  const packet = parsed as ParsedPacket;
  const hash = HASHES.get(packet.hashAlgorithm);
  const trailer = trailerOf(packet);
  if (!hash) throw new UnsupportedSignature(`hash algorithm ${packet.hashAlgorithm}`, issuerOf(packet));
  // A salt of free length would let bytes be moved from the data into it.
  if (packet.version === 6 && packet.salt?.length !== hash.saltBytes) throw new Error('Its salt has the wrong length.');
  const [type, created] = [packet.signatureType!, packet.created!.getTime() / 1000];
  return { packet, version: packet.version, type, hash, created, issuer: preferSignedIssuer(packet), trailer };
}

/** Version 3, which signed git's and Linux's early tags. The library reads it once its fields stand as in version 4. */
function readVersion3(body: Bytes): Signature {
  if (body[1] !== 5 || body.length < 19) throw new Error('It is cut short.');
  const start = Uint8Array.of(4, body[2]!, body[15]!, body[16]!);
  const time = Uint8Array.of(0, 6, 5, SUBPACKET.created, ...body.subarray(3, 7));
  const issuer = Uint8Array.of(0, 10, 9, SUBPACKET.issuerKeyId, ...body.subarray(7, 15));
  const signature = signatureOf(parse(concatBytes([start, time, issuer, body.subarray(17)])));
  return { ...signature, version: 3, trailer: body.subarray(2, 7) };
}

/** Throws an `UnsupportedSignature`, or another error if the packet is damaged. */
export function readSignature(body: Bytes): Signature {
  if (body.length === 0) throw new Error('It is empty.');
  return body[0] === 3 ? readVersion3(body) : signatureOf(parse(body));
}

/** Those that can be read. A certificate is not spoilt by the others, which anyone can attach. */
export function readSignatures(bodies: Iterable<Bytes>): Signature[] {
  return [...bodies].flatMap((body) => {
    try {
      return [readSignature(body)];
    } catch {
      return [];
    }
  });
}

/** Without parsing the packet. */
export function typeOfSignature(body: Bytes): number | undefined {
  return body[body[0] === 3 ? 2 : 1];
}

export function mayBeBy({ issuer }: Signature, key: PublicKey): boolean {
  return issuer === null || issuer === key.fingerprint || issuer === key.keyId;
}

/** Why a signature must not be relied on even though its maths is right; or null. */
export function objectionTo({ packet, hash }: Signature): string | null {
  if (hash.name === 'MD5') return 'It uses MD5, with which signatures can be forged.';
  const subpacket = packet.unknownSubpackets.find(({ critical }) => critical);
  if (subpacket) return `It has a critical subpacket of the unknown type ${subpacket.type}.`;
  const notation = packet.rawNotations.find(({ critical }) => critical);
  return notation ? `It has the unknown critical notation "${notation.name.slice(0, 80)}".` : null;
}
