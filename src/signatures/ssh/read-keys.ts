import { withoutInvisibles } from '../../base/wording.ts';
import type { KeyFile, KeyItem, KeyProblem, KeyReading } from '../key-item.ts';
import { krlItem, RESTRICTION } from './items.ts';
import { isKrl } from './krl.ts';
import { readAuditorLine, readBareKey } from './read-line.ts';
import { RFC4716_BEGIN, RFC4716_END, rfc4716ToLine } from './rfc4716.ts';
import { startsWithKeyType } from './signers-line.ts';
import { binaryOf, causeOf, Malformed } from './wire.ts';

/** Every key's base64 starts with the length of its type's name. */
const KEY_DATA = /(^|[\s"'])AAAA[B-Q][0-9A-Za-z+/]{12}/;
const WHOLE_KEY = /[ \t]AAAA[B-Q][0-9A-Za-z+/]{60}/;
const KEY_TYPE = /\b(ssh-(ed25519|rsa|dss)|ecdsa-sha2-nistp\d+)\b/;
/** A line of the input to `ssh-keygen -k`, or of the output of `ssh-keygen -l`. */
const NAME_OF_KEY = /^(serial|id|hash): |SHA256:[0-9A-Za-z+/]{43}/;

/** A line or an RFC 4716 block, and what became of it. */
interface Piece {
  line: number;
  text: string;
  outcome: KeyItem | string;
}

/** Undoes what web pages and word processors do to blanks. One character a byte. */
function linesOf(text: string): string[] {
  const plain = withoutInvisibles(text).replace(/\p{Zs}/gu, ' ');
  return plain.split('\n').map((line) => binaryOf(line.trim()));
}

async function attempt(line: number, text: string, read: () => Promise<KeyItem>): Promise<Piece> {
  try {
    return { line, text, outcome: await read() };
  } catch (error) {
    return { line, text, outcome: causeOf(error) };
  }
}

function readBlock(lines: readonly string[], start: number): { end: number; read: () => Promise<KeyItem> } {
  let end = start + 1;
  while (end < lines.length && !RFC4716_END.test(lines[end]!) && !RFC4716_BEGIN.test(lines[end]!)) end++;
  if (RFC4716_END.test(lines[end] ?? '')) {
    return { end, read: async () => readBareKey(rfc4716ToLine(lines.slice(start + 1, end))) };
  }
  return { end: end - 1, read: () => Promise.reject(new Malformed('the key that starts here has no END line')) };
}

async function readLine(text: string, previous: string): Promise<KeyItem> {
  if (startsWithKeyType(text) && RESTRICTION.test(previous) && !KEY_DATA.test(previous)) {
    throw new Malformed('it seems to continue the line before, whose options would be lost; join the two');
  }
  if (NAME_OF_KEY.test(text) && !KEY_DATA.test(text)) {
    throw new Malformed('it only refers to a key; give the key itself, or a revocation list made by ssh-keygen -k');
  }
  return readAuditorLine(text);
}

async function readPieces(lines: readonly string[]): Promise<Piece[]> {
  const pieces: Piece[] = [];
  let [inArmor, previous] = [false, ''];
  for (let at = 0; at < lines.length; at++) {
    const text = lines[at]!;
    if (text === '') continue;
    if (RFC4716_BEGIN.test(text)) {
      const { end, read } = readBlock(lines, at);
      pieces.push(await attempt(at + 1, text, read));
      at = end;
    } else if (/-----(BEGIN|END) /.test(text)) {
      inArmor = text.lastIndexOf('-----BEGIN ') > text.lastIndexOf('-----END ');
      if (WHOLE_KEY.test(text))
        pieces.push({ line: at + 1, text, outcome: 'an SSH key and armor share it; part them' });
    } else if (!text.startsWith('#') && (!inArmor || (KEY_TYPE.test(text) && !/^\w+: /.test(text)))) {
      pieces.push(await attempt(at + 1, text, () => readLine(text, previous)));
    }
    previous = text;
  }
  return pieces;
}

async function readText(text: string): Promise<KeyReading> {
  const lines = linesOf(text);
  const pieces = await readPieces(lines);
  const items = pieces.flatMap(({ outcome }) => (typeof outcome === 'string' ? [] : outcome));
  const isAboutKey = (line: string): boolean =>
    KEY_TYPE.test(line) || KEY_DATA.test(line) || NAME_OF_KEY.test(line) || line.includes(' SSH2 PUBLIC KEY');
  // Prose may surround armor. In a list of lines, each one that is not understood is reported.
  const hasArmor = lines.some((line) => /-{4} ?BEGIN /.test(line));
  const isList = !hasArmor && pieces.some((piece) => isAboutKey(piece.text));
  const hasSigners = items.some((item) => item.kind === 'ssh-signer' || item.kind === 'ssh-authority');

  const problems = pieces.flatMap(({ line, text, outcome }): KeyProblem[] => {
    if (typeof outcome !== 'string') {
      const message = 'The line holds a second key, which was taken for a comment. Give each key its own line.';
      return text.split(WHOLE_KEY).length > 2 ? [{ kind: 'unreadable', line, message }] : [];
    }
    if (!isList && !isAboutKey(text)) return [];
    const hasPrincipals = (KEY_DATA.test(text) || KEY_TYPE.test(text)) && !startsWithKeyType(text);
    const isSignersLine = hasPrincipals || (hasSigners && !RFC4716_BEGIN.test(text));
    return [
      { kind: isSignersLine ? 'line-ignored' : 'unreadable', line, message: `The line was skipped: ${outcome}.` },
    ];
  });
  return { items, problems };
}

export async function readKeys({ bytes, text }: KeyFile): Promise<KeyReading> {
  if (!isKrl(bytes)) return text === null ? { items: [], problems: [] } : readText(text);
  try {
    return { items: [krlItem(bytes)], problems: [] };
  } catch (error) {
    const message = `The SSH revocation list cannot be read, so none of it is used: ${causeOf(error)}.`;
    return { items: [], problems: [{ kind: 'unreadable', line: null, message }] };
  }
}
