import { decodeBinary } from './bytes.ts';

export type SavedEncoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'windows-1252';

/** What Windows-1252 puts at 0x80 to 0x9F. Node 20 decodes that label as Latin-1. */
const WINDOWS_1252_HIGH = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ';

function utf16Order(bytes: Uint8Array): SavedEncoding | null {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // Without a mark, mostly-ASCII text has a zero in every second byte.
  const pairs = Math.min(bytes.length >> 1, 256);
  let [little, big] = [0, 0];
  for (let pair = 0; pair < pairs; pair++) {
    const [first, second] = [bytes[pair * 2], bytes[pair * 2 + 1]];
    if (first !== 0 && second === 0) little++;
    if (first === 0 && second !== 0) big++;
  }
  if (little > pairs * 0.7) return 'utf-16le';
  return big > pairs * 0.7 ? 'utf-16be' : null;
}

function decodeAsSaved(bytes: Uint8Array): { text: string; encoding: SavedEncoding } {
  const encoding = utf16Order(bytes) ?? 'utf-8';
  try {
    return { text: new TextDecoder(encoding, { fatal: encoding === 'utf-8' }).decode(bytes), encoding };
  } catch {
    const text = decodeBinary(bytes)
      .replaceAll('\xef\xbb\xbf', '')
      .replace(/[\x80-\x9f]/g, (c) => WINDOWS_1252_HIGH[c.charCodeAt(0) - 0x80]!);
    return { text, encoding: 'windows-1252' };
  }
}

/**
 * An auditor's text file, however it was saved, with `\n` line ends and no byte-order marks.
 * Never for a repository's files, which must be read as their own tools read them.
 */
export function decodeSavedText(bytes: Uint8Array): { text: string; encoding: SavedEncoding } {
  const { text, encoding } = decodeAsSaved(bytes);
  return { text: text.replaceAll('\ufeff', '').replace(/\r+\n?/g, '\n'), encoding };
}
