import { type Bytes, decodeBinary, decodeUtf8, encodeBinary, encodeUtf8 } from '../base/bytes.ts';

// git's names are bytes. Here a byte that is no part of UTF-8 is spelt `\xe9`, so that no two names become one.

const ESCAPE = /\\x(5c|[89a-f][0-9a-f])/g;
/** A backslash that would read as an escape, what may be one UTF-8 sequence, or a stray byte. */
const TO_SPELL =
  /\\(?=x(?:5c|[89a-f][0-9a-f]))|[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;

function spelt(binary: string): string {
  const text = decodeUtf8(encodeBinary(binary));
  if (binary.length > 1 && [...text].length === 1) return text;
  return [...binary].map((byte) => `\\x${byte.charCodeAt(0).toString(16)}`).join('');
}

/** A name, or a list of names, as text that `encodeName` turns back into the same bytes. */
export function decodeName(bytes: Uint8Array): string {
  const text = decodeUtf8(bytes);
  return text.includes('\ufffd') || text.includes('\\x') ? decodeBinary(bytes).replace(TO_SPELL, spelt) : text;
}

export function encodeName(name: string): Bytes {
  const bytes = encodeUtf8(name);
  if (!name.includes('\\x')) return bytes;
  return encodeBinary(decodeBinary(bytes).replace(ESCAPE, (_, hex: string) => String.fromCharCode(parseInt(hex, 16))));
}
