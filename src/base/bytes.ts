/** Bytes that WebCrypto and `postMessage` accept. */
export type Bytes = Uint8Array<ArrayBuffer>;

export const NEWLINE = 10;

const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
const HEX_DIGITS = encoder.encode('0123456789abcdef');
/** Up to this length, a call to the decoder costs a browser more than the text does. */
const SHORT_TEXT = 128;
/** Node's is as cheap as the arrays below, which Node 20 writes to far more slowly once OpenPGP.js has loaded. */
const DECODER_IS_CHEAP = 'process' in globalThis;
/** A plain array for each length: its values become arguments twice as fast as a typed one's. */
const CODES = Array.from({ length: SHORT_TEXT + 1 }, (_, length) => Array.from({ length }, () => 0));

const ownMemory = (size: number): Bytes => new Uint8Array(size);

export function encodeUtf8(text: string): Bytes {
  return encoder.encode(text);
}

/** Lossy, and keeps a byte-order mark: for display, never for bytes that get signed or hashed. */
export function decodeUtf8(bytes: Uint8Array, start = 0, end = bytes.length): string {
  let isShortAscii = !DECODER_IS_CHEAP && end - start <= SHORT_TEXT;
  for (let at = start; isShortAscii && at < end; at++) isShortAscii = bytes[at]! < 128;
  return isShortAscii ? decodeBinary(bytes, start, end) : decoder.decode(bytes.subarray(start, end));
}

/** One character a byte, so nothing is lost. */
export function decodeBinary(bytes: Uint8Array, start = 0, end = bytes.length): string {
  if (end - start <= SHORT_TEXT) {
    const codes = CODES[Math.max(end - start, 0)]!;
    for (let at = 0; at < codes.length; at++) codes[at] = bytes[start + at]!;
    return String.fromCharCode(...codes);
  }
  let text = '';
  for (let at = start; at < end; at += 4096) {
    const piece = bytes.subarray(at, Math.min(at + 4096, end));
    const decoded = decoder.decode(piece);
    const isAscii = decoded.length === piece.length && !decoded.includes('\ufffd');
    text += isAscii ? decoded : (Reflect.apply(String.fromCharCode, null, piece) as string);
  }
  return text;
}

export function encodeBinary(text: string, memoryFor = ownMemory): Bytes {
  const bytes = memoryFor(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

export function toHex(bytes: Uint8Array & { toHex?(): string }): string {
  if (bytes.toHex) return bytes.toHex();
  const size = bytes.length * 2;
  if (size > SHORT_TEXT) return decodeBinary(hexDigits(bytes, new Uint8Array(size)));
  return String.fromCharCode(...hexDigits(bytes, CODES[size]!));
}

function hexDigits<Digits extends number[] | Uint8Array>(bytes: Uint8Array, digits: Digits): Digits {
  for (let at = 0; at < bytes.length; at++) {
    digits[at * 2] = HEX_DIGITS[bytes[at]! >> 4]!;
    digits[at * 2 + 1] = HEX_DIGITS[bytes[at]! & 15]!;
  }
  return digits;
}

/** The text must already be known to be hex. */
export function fromHex(hex: string): Bytes {
  return fromHexInto(hex, new Uint8Array(hex.length >> 1), 0);
}

export function fromHexInto(hex: string, bytes: Bytes, start: number): Bytes {
  const digit = (code: number): number => (code & 15) + (code >> 6) * 9;
  for (let at = 0; at < hex.length >> 1; at++) {
    bytes[start + at] = (digit(hex.charCodeAt(at * 2)) << 4) | digit(hex.charCodeAt(at * 2 + 1));
  }
  return bytes;
}

export function toBase64(bytes: Uint8Array): string {
  return btoa(decodeBinary(bytes));
}

export function toBase64Url(bytes: Uint8Array): string {
  return toBase64(bytes).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
}

/** Skips white space. Null if the rest is not base64. */
export function fromBase64(text: string, memoryFor = ownMemory): Bytes | null {
  try {
    return encodeBinary(atob(text), memoryFor);
  } catch {
    return null;
  }
}

export function concatBytes(parts: readonly Uint8Array[], memoryFor = ownMemory): Bytes {
  const joined = memoryFor(parts.reduce((total, part) => total + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

export function equalBytes(a: Uint8Array, b: Uint8Array): boolean {
  if (a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false;
  return true;
}

export function hasAsciiAt(bytes: Uint8Array, offset: number, ascii: string): boolean {
  for (let at = 0; at < ascii.length; at++) if (bytes[offset + at] !== ascii.charCodeAt(at)) return false;
  return true;
}

/** Where the first line from `from` on starts that opens with this text, or -1. It is fast if the first character is rare. */
export function findLine(bytes: Uint8Array, opening: string, from = 0): number {
  const first = opening.charCodeAt(0);
  // Armor opens with five dashes, so a look at every fifth byte meets one of them.
  let run = 1;
  while (run < opening.length && opening.charCodeAt(run) === first) run++;
  for (let look = from + run - 1; look < bytes.length; look += run) {
    if (bytes[look] !== first) continue;
    for (let at = look - run + 1; at <= look; at++) {
      if ((at === 0 || bytes[at - 1] === NEWLINE) && hasAsciiAt(bytes, at, opening)) return at;
    }
  }
  return -1;
}
