import { type Bytes, decodeBinary } from '../../base/bytes.ts';
import type { GoodSignature } from '../check.ts';
import type { Judgement, KeyList, SigningContext } from '../format.ts';
import type { Purpose } from './authorise.ts';
import { checkIssuance } from './credential.ts';
import { identitiesIn, LineList } from './line-list.ts';
import { matchesList } from './patterns.ts';
import { readSignersLine, type SignersLine } from './signers-line.ts';
import { binaryOf, causeOf, Malformed, readable } from './wire.ts';

export interface SignersEntry {
  line: number;
  /** Of the plain key, or of the authority. */
  fingerprint: string;
  algorithm: string;
  /** The line's principals, less the negated ones. */
  identities: string[];
  /** The pattern list as written, one character for each byte. */
  principals: string;
  certAuthority: boolean;
  namespaces: string | null;
  validAfter: number | null;
  validBefore: number | null;
  /** Whether the line's principals match this name, as OpenSSH matches them. */
  matches(name: string): boolean;
}

export interface IgnoredLine {
  line: number;
  /** A clause, with no capital or full stop: "valid-before is given twice". */
  cause: string;
}

/** An allowed_signers file. `judge` speaks for the namespace `git`. */
export interface SignersList extends KeyList {
  readonly entries: readonly SignersEntry[];
  readonly ignored: readonly IgnoredLine[];
  /** The answer of `ssh-keygen -Y verify -n namespace -I principal`, for a signature checked in that namespace. */
  judgeAs(signature: GoodSignature, context: SigningContext, purpose: Purpose): Judgement;
}

function entryOf({ credential, options, principals }: SignersLine, line: number): SignersEntry {
  return {
    line,
    fingerprint: credential.key.fingerprint,
    algorithm: credential.key.algorithm,
    identities: identitiesIn(principals),
    principals,
    ...options,
    namespaces: options.namespaces === null ? null : readable(options.namespaces),
    matches: (name) => matchesList(binaryOf(name), principals),
  };
}

/** Null for a blank line or a comment. */
function readLine(raw: string): SignersLine | null {
  const [text, hidden] = raw.replace(/^[ \t\r]+/, '').split('\0', 2) as [string, string?];
  if (text.startsWith('#') || (text === '' && hidden === undefined)) return null;
  try {
    return readSignersLine(text);
  } catch (error) {
    if (hidden !== undefined) throw new Malformed('it holds a NUL byte, as text saved as UTF-16 does');
    if (text.startsWith('\xef\xbb\xbf#')) throw new Malformed('a byte-order mark stands before its #');
    throw error;
  }
}

/** Reads a repository's signers file exactly as OpenSSH does, with no allowance for how it was saved. */
export async function readSignersList(bytes: Bytes): Promise<SignersList> {
  const lines: SignersLine[] = [];
  const entries: SignersEntry[] = [];
  const ignored: IgnoredLine[] = [];
  for (const [position, raw] of decodeBinary(bytes).split('\n').entries()) {
    try {
      const line = readLine(raw);
      if (!line) continue;
      if (line.credential.issuance) await checkIssuance(line.credential);
      lines.push(line);
      entries.push(entryOf(line, position + 1));
    } catch (error) {
      ignored.push({ line: position + 1, cause: causeOf(error) });
    }
  }
  const list = new LineList(lines, { namespace: 'git' });
  return {
    keys: list.keys,
    entries,
    ignored,
    judge: (signature, context) => list.judge(signature, context),
    judgeAs: (signature, context, { namespace, principal }) =>
      list.narrowedTo(signature, { namespace, principal: principal && binaryOf(principal) }).judge(signature, context),
  };
}
