import { withoutInvisibles } from '../../base/wording.ts';
import type { KeyItem, KeyProblem, KeyReading } from '../../signatures/key-item.ts';
import { readFingerprint } from './fingerprints.ts';

/** A bullet, and what GnuPG and `ssh-keygen -l` print before a fingerprint. */
const LEAD = /^(?:[-*•]\s+)?(?:(?:primary\s+)?(?:key\s+)?fingerprint\s*[=:]\s*|\d{3,5}\s+(?=SHA256:|MD5:))?/i;
const SSH_NAME = /^(?:SHA256|MD5):[^\s,;"'`#]*/i;
const HEX_GROUPS = /^(?:0x|openpgp4fpr:)?[0-9a-f]+(?:\s+[0-9a-f]+)*(?![^\s,;"'`#])/i;
const ANOTHER = /SHA256:|(?:[0-9a-f]{4}\s*){10}/i;
const KEY_DATA = /\sAAAA[B-Q]\S{40}/;
/** An SSH key's type, or options for one. A principal may look like a fingerprint, and the line is still a signers line. */
const SIGNERS_LINE = /\b(ssh|ecdsa|sk)-(ed25519|rsa|dss|sha2|ssh|ecdsa)|cert-authority|(namespaces|valid-\w+)=/i;
const GPG_LISTING = /^(pub|sec|sub|ssb)[#>]?\s+\w+.*\d{4}-\d\d-\d\d|^uid\s|\/pubring\.\w+$|^\[keyboxd\]$|^-{5,}$/;

export interface FingerprintList extends KeyReading {
  /** The text with the lines that were read made blank. */
  rest: string;
  /** The first key id, which is never taken for a fingerprint. */
  keyId: KeyProblem | null;
}

function linesOf(text: string): string[] {
  return text.split('\n').map((line) => withoutInvisibles(line).trim());
}

/** A name that follows may start with letters that are hex digits too. */
function leadingFingerprint(text: string): string | undefined {
  const groups = HEX_GROUPS.exec(text)?.[0];
  if (groups === undefined) return SSH_NAME.exec(text)?.[0];
  const starts = [...groups.matchAll(/\S+/g)].map(({ index, 0: group }) => groups.slice(0, index + group.length));
  const whole = starts.findLast((start) => typeof readFingerprint(start) !== 'string');
  return whole ?? (/^\S{8}|^(\S{4}\s+){2,}|^\S{4}\s+\S{4}$/.test(groups) ? groups : undefined);
}

/** Null for a line that does not start like a fingerprint. */
function readLine(line: string): KeyItem | string | null {
  const text = line
    .slice(0, 1000)
    .replace(/#.*/, '')
    .replace(LEAD, '')
    .replace(/^["'`]/, '');
  const given = KEY_DATA.test(line) || SIGNERS_LINE.test(text) ? undefined : leadingFingerprint(text);
  if (given === undefined) return null;
  const after = text.slice(given.length);
  if (ANOTHER.test(after)) return 'holds two fingerprints; give each its own line';
  if (/\b(revoked|compromised)\b/i.test(after)) return 'marks its key as no longer to be trusted';
  return readFingerprint(given);
}

/** Takes the fingerprints, one a line, out of a text that holds no armor. What follows one on its line is a comment. */
export function readFingerprintList(text: string): FingerprintList {
  const list: FingerprintList = { items: [], problems: [], rest: '', keyId: null };
  const lines = text.split('\n');
  let [heading, headingAt] = ['', -1];
  const rest = linesOf(text).map((line, at) => {
    if (GPG_LISTING.test(line) && !SIGNERS_LINE.test(line)) {
      [heading, headingAt] = [line, at];
      return '';
    }
    const read = readLine(line);
    if (read === null) return null;
    // GnuPG may print no fingerprint for a subkey, and what follows is then the auditor's own.
    const isSubkey = /^(sub|ssb)/.test(heading) && headingAt === at - 1 && /^\s|fingerprint/i.test(lines[at]!);
    const isRevoked = /^(pub|sec).*\[revoked/.test(heading);
    heading = '';
    if (isSubkey) return '';
    const outcome = isRevoked ? 'is of a key that is listed as revoked' : read;
    if (typeof outcome !== 'string') list.items.push(outcome);
    else {
      const problem: KeyProblem = { kind: 'unreadable', line: at + 1, message: `The line ${outcome}.` };
      list.problems.push(problem);
      if (outcome.startsWith('is a key id')) list.keyId ??= problem;
    }
    return '';
  });
  const isList = list.items.length + list.problems.length > 0;
  return { ...list, rest: isList ? rest.map((blank, at) => blank ?? lines[at]).join('\n') : text };
}

/** Every line that is neither blank nor a comment, as a problem. */
export function linesLeftOver(rest: string): KeyProblem[] {
  const message = 'The line is no fingerprint. Start a comment with "#".';
  return linesOf(rest).flatMap((line, at) =>
    /^(#|```|$)/.test(line) ? [] : { kind: 'unreadable', line: at + 1, message },
  );
}

/**
 * The text around armor mentions keys for many reasons, so a fingerprint there grants nothing. One that stands alone on
 * its line, and is of no key in the file, may have been meant to.
 */
export function fingerprintsBesideArmor(text: string, items: readonly KeyItem[]): KeyProblem[] {
  const described = items.flatMap(({ fingerprint, notes }) => [fingerprint, ...notes]).join(' ');
  const message = 'A fingerprint among armored keys is taken for a comment. List it in a file of its own.';
  let inArmor = false;
  return text.split('\n').flatMap((line, at) => {
    if (/-----(BEGIN|END) /.test(line)) inArmor = line.lastIndexOf('-----BEGIN ') > line.lastIndexOf('-----END ');
    const item = !inArmor && /^\w.{39,90}$/.test(line) ? readFingerprint(line.replace(/#.*/, '')) : '';
    if (typeof item === 'string' || item.format === 'ssh' || described.includes(item.fingerprint!.slice(-16)))
      return [];
    return { kind: 'unreadable', line: at + 1, message };
  });
}
