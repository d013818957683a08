/** Bytes that WebCrypto and `postMessage` accept. */
export type Bytes = Uint8Array<ArrayBuffer>;

const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
const HEX_DIGITS = encoder.encode('0123456789abcdef');
const hexScratch = new Uint8Array(128);

export function encodeUtf8(text: string): Bytes {
  return encoder.encode(text);
}

/** Lossy, and keeps a byte-order mark: for display, never for bytes that get signed or hashed. */
export function decodeUtf8(bytes: Uint8Array): string {
  // A call to the decoder costs a browser several times more than this does for a short line of ASCII.
  let isShortAscii = bytes.length <= 128;
  for (let at = 0; isShortAscii && at < bytes.length; at++) isShortAscii = bytes[at]! < 128;
  return isShortAscii ? decodeBinary(bytes) : decoder.decode(bytes);
}

/** One character a byte, so nothing is lost. */
export function decodeBinary(bytes: Uint8Array): string {
  if (bytes.length <= 4096) return Reflect.apply(String.fromCharCode, null, bytes) as string;
  let text = '';
  for (let at = 0; at < bytes.length; at += 4096) text += decodeBinary(bytes.subarray(at, at + 4096));
  return text;
}

export function encodeBinary(text: string): Bytes {
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

export function toHex(bytes: Uint8Array): string {
  const digits = bytes.length * 2 <= hexScratch.length ? hexScratch : new Uint8Array(bytes.length * 2);
  for (let at = 0; at < bytes.length; at++) {
    digits[at * 2] = HEX_DIGITS[bytes[at]! >> 4]!;
    digits[at * 2 + 1] = HEX_DIGITS[bytes[at]! & 15]!;
  }
  return decodeBinary(digits.subarray(0, bytes.length * 2));
}

/** The text must already be known to be hex. */
export function fromHex(hex: string): Bytes {
  const bytes = new Uint8Array(hex.length >> 1);
  const digit = (code: number): number => (code & 15) + (code >> 6) * 9;
  for (let at = 0; at < bytes.length; at++) {
    bytes[at] = (digit(hex.charCodeAt(at * 2)) << 4) | digit(hex.charCodeAt(at * 2 + 1));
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
export function fromBase64(text: string): Bytes | null {
  try {
    return encodeBinary(atob(text));
  } catch {
    return null;
  }
}

export function concatBytes(
  parts: readonly Uint8Array[],
  memoryFor = (size: number): Bytes => new Uint8Array(size),
): Bytes {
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
