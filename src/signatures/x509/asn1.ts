import { type Bytes, concatBytes, decodeBinary, decodeUtf8, toHex } from '../../base/bytes.ts';

/** A BER element that has been cut out, and not yet looked into. */
export interface Element {
  tag: number;
  whole: Bytes;
  content: Bytes;
}

export const TAG = {
  boolean: 0x01,
  integer: 0x02,
  bits: 0x03,
  octets: 0x04,
  oid: 0x06,
  sequence: 0x30,
  set: 0x31,
  first: 0xa0,
  second: 0xa1,
  third: 0xa2,
  fourth: 0xa3,
};

const CONSTRUCTED = 0x20;
const LONG_TAG = 0x1f;
const INDEFINITE = 0x80;
const DEEPEST = 32;
const LONGEST_OID = 128;
const [UTC_TIME, GENERALIZED_TIME] = [0x17, 0x18];
const [UTF8_STRING, UNIVERSAL_STRING, BMP_STRING] = [0x0c, 0x1c, 0x1e];
/** Numeric, printable, teletex, videotex, IA5, graphic, visible and general strings. */
const BYTE_STRINGS = [0x12, 0x13, 0x14, 0x15, 0x16, 0x19, 0x1a, 0x1b];

export function illFormed(): Error {
  return new Error('it is not well-formed ASN.1, or is cut off');
}

function elementAt(bytes: Bytes, start: number, depth: number): Element {
  const [tag, size] = [bytes[start], bytes[start + 1]];
  if (!tag || size === undefined || (tag & LONG_TAG) === LONG_TAG || depth > DEEPEST) throw illFormed();
  const from = start + 2 + Math.max(0, size - INDEFINITE);
  let to = from;
  if (size === INDEFINITE) {
    if (!(tag & CONSTRUCTED)) throw illFormed();
    while (bytes[to] !== 0 || bytes[to + 1] !== 0) to += elementAt(bytes, to, depth + 1).whole.length;
  } else {
    to += size < INDEFINITE ? size : bytes.subarray(start + 2, from).reduce((length, byte) => length * 256 + byte, 0);
    if (to > bytes.length) throw illFormed();
  }
  return { tag, whole: bytes.subarray(start, size === INDEFINITE ? to + 2 : to), content: bytes.subarray(from, to) };
}

/**
 * Exactly one element. This and every reader below throws on anything else than it expects. asn1js, under pkijs, takes
 * over a kilobyte for each element of a CRL, and lets an element run past the end of the one that holds it.
 */
export function onlyElement(bytes: Bytes): Element {
  const element = elementAt(bytes, 0, 0);
  if (element.whole.length !== bytes.length) throw illFormed();
  return element;
}

export function tagged(element: Element | undefined, tag: number): Element {
  if (element?.tag !== tag) throw new Error('its parts are out of place');
  return element;
}

/** Throws unless the element has this tag. */
export function partsOf(element: Element | undefined, tag = TAG.sequence): Element[] {
  const { content } = tagged(element, tag);
  const parts: Element[] = [];
  for (let at = 0; at < content.length; at += parts.at(-1)!.whole.length) parts.push(elementAt(content, at, 0));
  return parts;
}

/** Takes an optional field off the front, if it is there. */
export function take(fields: Element[], tag: number): Element | undefined {
  return fields[0]?.tag === tag ? fields.shift() : undefined;
}

/** BER may split an octet string into pieces. */
export function octetsOf(element: Element | undefined, depth = 0): Bytes {
  const split = TAG.octets | CONSTRUCTED;
  if (element?.tag !== split || depth > DEEPEST) return tagged(element, TAG.octets).content;
  return concatBytes(partsOf(element, split).map((piece) => octetsOf(piece, depth + 1)));
}

export function bitsOf(element: Element | undefined): Bytes {
  const { content } = tagged(element, TAG.bits);
  if ((content[0] ?? 8) > 7) throw illFormed();
  return content.subarray(1);
}

/** False where an optional one is absent. */
export function booleanOf(element: Element | undefined): boolean {
  if (element && tagged(element, TAG.boolean).content.length !== 1) throw illFormed();
  return Boolean(element?.content[0]);
}

/** In dotted form. Padded arcs are refused, so that one identifier has one encoding. */
export function oidOf(element: Element | undefined): string {
  const { content } = tagged(element, TAG.oid);
  if ((content.at(-1) ?? 0x80) >= 0x80 || content.length > LONGEST_OID) throw illFormed();
  const arcs: bigint[] = [];
  let arc = 0n;
  for (const byte of content) {
    if (arc === 0n && byte === 0x80) throw illFormed();
    arc = (arc << 7n) | BigInt(byte & 0x7f);
    if (byte >= 0x80) continue;
    arcs.push(arc);
    arc = 0n;
  }
  const [both = 0n, ...rest] = arcs;
  const first = both < 80n ? both / 40n : 2n;
  return [first, both - first * 40n, ...rest].join('.');
}

/** Big-endian, without the zero that ASN.1 puts before a high bit. */
export function unsignedOf(element: Element | undefined): Bytes {
  const { content } = tagged(element, TAG.integer);
  if (content.length === 0) throw illFormed();
  const first = content.findIndex((byte) => byte !== 0);
  return content.subarray(first === -1 ? -1 : first);
}

/** A count or a version, which cannot be negative. */
export function countOf(element: Element | undefined): number {
  if (tagged(element, TAG.integer).content[0]! >= 0x80) throw illFormed();
  return unsignedOf(element).reduce((count, byte) => count * 256 + byte, 0);
}

/** In hex, as OpenSSL prints it, so that padding cannot take a certificate off a CRL. */
export function serialOf(element: Element | undefined): string {
  return toHex(unsignedOf(element)).toUpperCase();
}

/** Null for anything but a string. */
export function textOf({ tag, content }: Element): string | null {
  if (tag === UTF8_STRING) return decodeUtf8(content);
  if (BYTE_STRINGS.includes(tag)) return decodeBinary(content);
  if (tag !== BMP_STRING && tag !== UNIVERSAL_STRING) return null;
  const width = tag === BMP_STRING ? 2 : 4;
  const view = new DataView(content.buffer, content.byteOffset, content.length);
  let text = '';
  for (let at = 0; at < content.length; at += width) {
    text += String.fromCodePoint(width === 2 ? view.getUint16(at) : view.getUint32(at));
  }
  return text;
}

export function isTime(element: Element | undefined): boolean {
  return element?.tag === UTC_TIME || element?.tag === GENERALIZED_TIME;
}

/** In seconds. RFC 5280 and RFC 5652 allow only UTC, and put two-digit years between 1950 and 2049. */
export function timeOf(element: Element | undefined): number {
  let text = element && isTime(element) ? decodeBinary(element.content) : '';
  if (element?.tag === UTC_TIME) text = (text < '50' ? '20' : '19') + text;
  const [, ...parts] = /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(?:\.\d+)?Z$/.exec(text) ?? [];
  const iso = `${parts.slice(0, 3).join('-')}T${parts.slice(3).join(':')}.000Z`;
  const time = new Date(iso);
  // A date such as 30 February would roll over.
  if (time.toJSON() !== iso) throw new Error('a time is unreadable');
  return time.getTime() / 1000;
}
