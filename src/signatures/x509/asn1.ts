import { type AsnType, BitString, Constructed, fromBER, Integer, ObjectIdentifier, OctetString } from 'asn1js';
import { type Bytes, concatBytes, toHex } from '../../base/bytes.ts';
import { LIMITS } from '../../base/limits.ts';

/** Well-formed, but it needs an algorithm that we lack. The message names it. */
export class Unsupported extends Error {}

const CONTEXT_CLASS = 3;

/** Exactly one BER element. This and every reader below throws on anything else than it expects. */
export function decode(bytes: Uint8Array): AsnType {
  // Every element takes two bytes, so the input's own size bounds the work; the default would refuse a long CRL.
  const limits = { maxDepth: 32, maxNodes: bytes.length, maxContentLength: LIMITS.keyFileBytes };
  const { offset, result } = fromBER(bytes, { ...limits, parseEmbedded: false, requireFullInput: true });
  if (offset === -1) throw new Error('it is not well-formed ASN.1, or is cut off');
  return result;
}

export function childrenOf(node: AsnType | undefined): AsnType[] {
  if (!(node instanceof Constructed)) throw new Error('a sequence is missing');
  return node.valueBlock.value as AsnType[];
}

/** The `n` of a field tagged `[n]`; else null. */
export function tagOf(node: AsnType | undefined): number | null {
  return node?.idBlock.tagClass === CONTEXT_CLASS ? node.idBlock.tagNumber : null;
}

/** The element as it was written, header included. Signatures are checked over this, never over a re-encoding. */
export function encodingOf(node: AsnType): Bytes {
  return node.valueBeforeDecodeView as Bytes;
}

/** What follows the header of a primitive element. */
export function contentOf(node: AsnType | undefined): Bytes {
  if (!node || node.idBlock.isConstructed) throw new Error('a value is missing');
  return encodingOf(node).subarray(node.idBlock.blockLength + node.lenBlock.blockLength);
}

/** BER may split an octet string into pieces. */
export function octetsOf(node: AsnType | undefined): Bytes {
  if (!(node instanceof OctetString)) throw new Error('an octet string is missing');
  return node.idBlock.isConstructed ? concatBytes(node.valueBlock.value.map(octetsOf)) : contentOf(node);
}

export function bitsOf(node: AsnType | undefined): Bytes {
  if (!(node instanceof BitString)) throw new Error('a bit string is missing');
  return contentOf(node).subarray(1);
}

export function oidOf(node: AsnType | undefined): string {
  if (!(node instanceof ObjectIdentifier)) throw new Error('an object identifier is missing');
  return node.getValue();
}

function withoutLeadingZeros(bytes: Bytes): Bytes {
  const first = bytes.findIndex((byte) => byte !== 0);
  return bytes.subarray(first === -1 ? -1 : first);
}

/** Big-endian, without the zero that ASN.1 puts before a high bit. */
export function unsignedOf(node: AsnType | undefined): Bytes {
  if (!(node instanceof Integer)) throw new Error('an integer is missing');
  return withoutLeadingZeros(contentOf(node));
}

/** In hex, as OpenSSL prints it, so that padding cannot take a certificate off a CRL. */
export function serialOf(node: AsnType): string {
  return toHex(unsignedOf(node)).toUpperCase();
}

export function secondsOf(time: { value: Date }): number {
  const seconds = Math.floor(time.value.getTime() / 1000);
  if (Number.isNaN(seconds)) throw new Error('a time is unreadable');
  return seconds;
}
