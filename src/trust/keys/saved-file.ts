import { type Bytes, decodeBinary } from '../../base/bytes.ts';
import { decodeSavedText } from '../../base/saved-text.ts';
import type { KeyFile, KeyProblem } from '../../signatures/key-item.ts';
import { jsonIn } from './forge-lists.ts';
import { mendArmor } from './pasted-armor.ts';

// eslint-disable-next-line no-control-regex
const BINARY = /[\x00-\x08]/;
const KEY_TEXT = / AAAA[B-Q]|-----BEGIN /;
const DOS_END_OF_FILE = '\x1a';

export function toKeyFile(bytes: Bytes): KeyFile {
  const { text } = decodeSavedText(bytes);
  if (BINARY.test(text)) return { bytes, text: null };
  const whole = text.endsWith(DOS_END_OF_FILE) ? text.slice(0, -1) : text;
  return { bytes, text: jsonIn(whole) ? whole : mendArmor(whole) };
}

/** Appending to a file with another tool can leave it half in UTF-16. No one reading of it would see every key. */
export function mixedEncodingProblem({ bytes, text }: KeyFile): KeyProblem | null {
  const raw = decodeBinary(bytes);
  const withoutNuls = raw.replaceAll('\0', '');
  if (withoutNuls === raw || BINARY.test(withoutNuls) || !KEY_TEXT.test(withoutNuls)) return null;
  const isUtf16 = decodeSavedText(bytes).encoding.startsWith('utf-16');
  if (text !== null && !KEY_TEXT.test(raw)) return null;
  const change = isUtf16 ? raw.search(KEY_TEXT) : raw.indexOf('\0');
  return {
    kind: 'unreadable',
    line: change < 0 ? null : raw.slice(0, change).split('\n').length,
    message:
      "The file holds NUL bytes, or is only partly in UTF-16, as after PowerShell's >>. Save all of it as UTF-8.",
  };
}

/** A block that the auditor has commented out must stay out, however lenient a format is about text around armor. */
export function withoutCommentedArmor({ bytes, text }: KeyFile): KeyFile {
  const isCommented = (line: string): boolean => /^\s*(#|\/\/|;)/.test(line) && /-----(BEGIN|END) /.test(line);
  const lines = text?.split('\n').map((line) => (isCommented(line) ? '#' : line));
  return { bytes, text: lines?.join('\n') ?? null };
}
