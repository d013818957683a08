import { type Bytes, decodeUtf8 } from '../base/bytes.ts';

const [OPEN, CLOSE, PLUS, MINUS, ZERO] = [60, 62, 43, 45, 48];
const LONGEST_REMEMBERED = 256;

/** An author, committer or tagger. All of it is self-claimed. */
export interface Ident {
  name: string;
  email: string;
  /** Seconds since 1970; 0 if unreadable, as in git. */
  time: number;
}

export const NOBODY: Ident = { name: '', email: '', time: 0 };

/** A history names the same people again and again, so their decoded names are kept by a hash of the bytes. */
const recent = new Array<{ bytes: Bytes; name: string; email: string } | null>(1024).fill(null);

function personAt(body: Bytes, start: number, open: number, close: number): Omit<Ident, 'time'> {
  let hash = 0;
  for (let at = start; at < close; at++) hash = (Math.imul(hash, 31) + body[at]!) | 0;
  const slot = hash & (recent.length - 1);
  const known = recent[slot];
  let isKnown = known?.bytes.length === close - start;
  for (let at = start; isKnown && at < close; at++) isKnown = known!.bytes[at - start] === body[at];
  if (isKnown) return known!;
  const [name, email] = [decodeUtf8(body, start, open).trimEnd(), decodeUtf8(body, open + 1, close)];
  if (close - start <= LONGEST_REMEMBERED)
    recent[slot] = { bytes: new Uint8Array(body.subarray(start, close)), name, email };
  return { name, email };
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

/** As git splits it: the email is in the first angle brackets, the time follows the last. */
export function parseIdent(body: Bytes, start = 0, end = body.length): Ident {
  let open = start;
  while (open < end && body[open] !== OPEN) open++;
  let close = open;
  while (close < end && body[close] !== CLOSE) close++;
  if (close >= end) return { ...NOBODY, name: decodeUtf8(body, start, end).trim() };
  let last = end - 1;
  while (body[last] !== CLOSE) last--;
  const { name, email } = personAt(body, start, open, close);
  return { name, email, time: timeAt(body, last + 1, end) };
}
