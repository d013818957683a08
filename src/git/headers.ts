import { allocate } from '../base/allocate.ts';
import { type Bytes, decodeBinary, decodeUtf8, findLine, hasAsciiAt, NEWLINE } from '../base/bytes.ts';
import { type HashAlgorithm, isOid, type Oid, OID_BYTES } from './repository.ts';
import { viewOf } from './slices.ts';

const SPACE = 32;

/** A header of a commit or tag, as offsets into the object. */
export interface Header {
  start: number;
  /** Where its first line ends, before the line feed. */
  lineEnd: number;
  /** Where the next header starts, after any continuation lines. */
  end: number;
}

/** A detached signature and the exact bytes that it covers. */
export interface SignedBytes {
  signature: Bytes;
  payload: Bytes;
}

export function endOfLine(body: Bytes, from: number): number {
  const at = body.indexOf(NEWLINE, from);
  return at < 0 ? body.length : at;
}

/** Passes over text four bytes at a time, up to a line feed, NUL or tab, or to the last few bytes. */
function skipText(view: DataView, from: number, size: number): number {
  let at = from;
  for (; at + 4 <= size; at += 4) {
    const word = view.getInt32(at, true);
    // The lowest bit that is set here is the top bit of the first byte under 11.
    const low = (word - 0x0b0b0b0b) & ~word & (0x80808080 | 0);
    if (low !== 0) return at + ((31 - Math.clz32(low & (~low + 1))) >> 3);
  }
  return at;
}

export function splitHeaders(body: Bytes): { headers: Header[]; messageStart: number; hasNul: boolean } {
  const headers: Header[] = [];
  const size = body.length;
  const view = viewOf(body);
  let hasNul = false;
  let at = 0;
  while (at < size && body[at] !== NEWLINE) {
    const start = at;
    let lineEnd = -1;
    do {
      for (; (at = skipText(view, at, size)) < size && body[at] !== NEWLINE; at++) hasNul ||= body[at] === 0;
      if (lineEnd < 0) lineEnd = at;
    } while (++at < size && body[at] === SPACE);
    headers.push({ start, lineEnd, end: Math.min(at, size) });
  }
  return { headers, messageStart: Math.min(at + 1, size), hasNul };
}

export function isHeader(body: Bytes, header: Header, name: string): boolean {
  return body[header.start + name.length] === SPACE && hasAsciiAt(body, header.start, name);
}

export function firstLineOf(body: Bytes, header: Header, name: string): Bytes {
  return body.subarray(header.start + name.length + 1, header.lineEnd);
}

/** A header's whole value, without the space that starts each continuation line. */
export function unfoldedValueOf(body: Bytes, header: Header, name: string): Bytes {
  const start = header.start + name.length + 1;
  const value = allocate(header.end - start);
  value.set(body.subarray(start, header.end));
  let length = 0;
  for (let from = 0; from < value.length;) {
    const end = Math.min(endOfLine(value, from) + 1, value.length);
    if (length < from) value.copyWithin(length, from, end);
    length += end - from;
    from = end + 1;
  }
  return value.subarray(0, length);
}

export function withoutHeaders(body: Bytes, dropped: readonly Header[]): Bytes {
  const kept = allocate(dropped.reduce((size, header) => size - (header.end - header.start), body.length));
  let from = 0;
  let to = 0;
  for (const header of dropped) {
    kept.set(body.subarray(from, header.start), to);
    to += header.start - from;
    from = header.end;
  }
  kept.set(body.subarray(from), to);
  return kept;
}

const TIMESTAMP = /^-----BEGIN (OPENTIMESTAMPS GIT TIMESTAMP)-----\r?\n[A-Za-z0-9+/=\s]+-----END \1-----\s*/;

/** Verifiers stop reading at the armor's last line, so anyone can append to a signature. */
function textAfterArmor(signature: Bytes): string {
  const line = findLine(signature, '-----END ');
  return line < 0 ? '' : decodeBinary(signature, line).replace(/^-----END [A-Z ]+-----\s*/, '');
}

/** Whether an OpenTimestamps proof follows the signature, as that project's wrapper for gpg writes it. */
export function hasTimestamp(signature: Bytes): boolean {
  return TIMESTAMP.test(textAfterArmor(signature));
}

/** Other than a timestamp. */
export function hasTextAfterArmor(signature: Bytes): boolean {
  const text = textAfterArmor(signature);
  return text !== '' && text.replace(TIMESTAMP, '') !== '';
}

export function parseOid(body: Bytes, header: Header, name: string, hash: HashAlgorithm): Oid | null {
  const start = header.start + name.length + 1;
  if (header.lineEnd - start !== OID_BYTES[hash] * 2) return null;
  // What the decoding loses is not hex, and is refused either way.
  const text = decodeUtf8(body, start, header.lineEnd);
  if (isOid(text, hash)) return text;
  return /^[0-9a-f]+$/i.test(text) ? text.toLowerCase() : null;
}

/** Decodes an object's text by its `encoding` header, falling back to UTF-8. */
export function decodeAs(encoding: string | null, bytes: Bytes): string {
  if (encoding === null || /^utf-?(8|16)/i.test(encoding)) return decodeUtf8(bytes);
  if (/^(iso-?8859-1|latin-?1)$/i.test(encoding)) return decodeBinary(bytes);
  try {
    return new TextDecoder(encoding).decode(bytes);
  } catch {
    return decodeUtf8(bytes);
  }
}
