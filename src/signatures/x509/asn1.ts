import { type AsnType, BitString, Constructed, fromBER, Integer, ObjectIdentifier, OctetString, UTCTime } from 'asn1js';
import { type Bytes, concatBytes, toHex } from '../../base/bytes.ts';
import { type Element, illFormed, TAG, tagged } from './elements.ts';

/** Well-formed, but it needs an algorithm that we lack. The message names it. */
export class Unsupported extends Error {}

const CONTEXT_CLASS = 3;
const [UTC_TIME, GENERALIZED_TIME] = [0x17, 0x18];

/** Exactly one BER element. This and every reader below throws on anything else than it expects. */
export function decode(bytes: Uint8Array | undefined, encodingRules: 'BER' | 'DER' = 'BER'): AsnType {
  if (!bytes) throw illFormed();
  const { offset, result } = fromBER(bytes, { encodingRules, parseEmbedded: false, requireFullInput: true });
  if (offset === -1) throw illFormed();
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

/** The element as it was written, header included. */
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
export function serialOf(element: Element | undefined): string {
  return toHex(withoutLeadingZeros(tagged(element, TAG.integer).content)).toUpperCase();
}

export function isTime(element: Element | undefined): boolean {
  return element?.tag === UTC_TIME || element?.tag === GENERALIZED_TIME;
}

export function timeOf(element: Element | undefined): number {
  const node = decode(element?.whole);
  // To asn1js a GeneralizedTime is a kind of UTCTime.
  if (!(node instanceof UTCTime) || node.error) throw new Error('a time is unreadable');
  return secondsOf(node.toDate());
}

export function secondsOf(time: Date): number {
  const seconds = Math.floor(time.getTime() / 1000);
  if (Number.isNaN(seconds)) throw new Error('a time is unreadable');
  return seconds;
}
