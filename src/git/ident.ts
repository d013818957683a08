import { type Bytes, decodeUtf8 } from '../base/bytes.ts';

const [OPEN, CLOSE, PLUS, MINUS, ZERO] = [60, 62, 43, 45, 48];
const LONGEST_REMEMBERED = 256;

export interface Person {
  name: string;
  email: string;
}

/** An author, committer or tagger. All of it is self-claimed. */
export interface Ident extends Person {
  /** Seconds since 1970; 0 if unreadable, as in git. */
  time: number;
}

export const NOBODY: Ident = { name: '', email: '', time: 0 };

/** A history names the same people again and again, so their decoded names are kept by a hash of some of the bytes. */
const recent = new Array<(Person & { bytes: Bytes }) | null>(4096).fill(null);

/** As git splits it: the email is in the first angle brackets. Null if there are none. */
function readPerson(body: Bytes, start: number, end: number): Person | null {
  let open = start;
  while (open < end && body[open] !== OPEN) open++;
  let close = open;
  while (close < end && body[close] !== CLOSE) close++;
  if (close >= end) return null;
  return { name: decodeUtf8(body, start, open).trimEnd(), email: decodeUtf8(body, open + 1, close) };
}

function personAt(body: Bytes, start: number, end: number): Person | null {
  let hash = end - start;
  for (let at = start; at < end; at += 3) hash = (Math.imul(hash, 31) + body[at]!) | 0;
  const slot = hash & (recent.length - 1);
  const known = recent[slot];
  if (known?.bytes.length === end - start) {
    const { bytes } = known;
    let same = 0;
    while (same < bytes.length && bytes[same] === body[start + same]) same++;
    if (same === bytes.length) return known;
  }
  const person = readPerson(body, start, end);
  if (!person || end - start > LONGEST_REMEMBERED) return person;
  recent[slot] = { name: person.name, email: person.email, bytes: new Uint8Array(body.subarray(start, end)) };
  return recent[slot];
}

function isBlank(byte: number): boolean {
  return byte === 32 || byte === 9 || byte === 13;
}

function isDigit(byte: number): boolean {
  return byte >= ZERO && byte <= ZERO + 9;
}

/** 0 unless digits are followed by a time zone. */
function timeAt(body: Bytes, start: number, end: number): number {
  let at = start;
  let seconds = 0;
  while (at < end && isBlank(body[at]!)) at++;
  for (; at < end && isDigit(body[at]!); at++) seconds = seconds * 10 + (body[at]! - ZERO);
  while (at < end && isBlank(body[at]!)) at++;
  const hasZone = at + 1 < end && (body[at] === PLUS || body[at] === MINUS) && isDigit(body[at + 1]!);
  return hasZone ? Math.min(seconds, Number.MAX_SAFE_INTEGER) : 0;
}

/** As in git, the time follows the last angle bracket. */
export function parseIdent(body: Bytes, start = 0, end = body.length): Ident {
  let timeStart = end;
  while (timeStart > start && body[timeStart - 1] !== CLOSE) timeStart--;
  const person = personAt(body, start, timeStart);
  if (!person) return { name: decodeUtf8(body, start, end).trim(), email: '', time: 0 };
  return { name: person.name, email: person.email, time: timeAt(body, timeStart, end) };
}
