import type { Bytes } from '../../base/bytes.ts';

/** A BER element that has been cut out, and not yet looked into. */
export interface Element {
  tag: number;
  whole: Bytes;
  content: Bytes;
}

export const TAG = {
  integer: 0x02,
  bits: 0x03,
  octets: 0x04,
  oid: 0x06,
  sequence: 0x30,
  set: 0x31,
  first: 0xa0,
  second: 0xa1,
};

const CONSTRUCTED = 0x20;
const LONG_TAG = 0x1f;
const INDEFINITE = 0x80;
const DEEPEST_INDEFINITE = 32;

export function illFormed(): Error {
  return new Error('it is not well-formed ASN.1, or is cut off');
}

function elementAt(bytes: Bytes, start: number, depth: number): Element {
  const [tag, size] = [bytes[start], bytes[start + 1]];
  if (!tag || size === undefined || (tag & LONG_TAG) === LONG_TAG || depth > DEEPEST_INDEFINITE) throw illFormed();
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
 * The outer layers of a signature or a CRL are cut apart here, and only the pieces that are needed go to asn1js. It
 * takes over a kilobyte for each element, and lets an element run past the end of the one that holds it.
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
