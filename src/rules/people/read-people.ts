import { encodeUtf8 } from '../../base/bytes.ts';
import { SigtrailError } from '../../base/errors.ts';
import { decodeSavedText } from '../../base/saved-text.ts';
import { readKeyFile } from '../../trust/keys/read-key-file.ts';
import { quoted } from '../ledger.ts';
import type { Member } from '../rules.ts';
import { foldEmail } from './directory.ts';
import type { Entry } from './entry.ts';
import { entriesOfJson } from './forge-json.ts';

export interface PeopleReading {
  people: Member[];
  /** What was left out or assumed, a sentence each. */
  notes: string[];
}

const PLACEHOLDER = /^(-+|n\/?a|#n\/a|none|null|)$/i;
const ARMORED_KEY = /-----BEGIN [A-Z ]+-----[^]*?(?:-----END [A-Z ]+-----|$)/g;

function emailsOf({ place, emails }: Entry, notes: string[]): string[] {
  return emails.flatMap((cell) => {
    const words = cell.split(/[\s,;|<>"]+/).map((word) => word.replace(/^'?(mailto:)?/i, ''));
    const found = words.filter((word) => /^[^@]+@[^@]+$/.test(word));
    if (found.length === 0 && !PLACEHOLDER.test(cell.trim())) notes.push(`${place}: ${quoted(cell)} is no email.`);
    return found.map(foldEmail);
  });
}

/** A fingerprint as it is, or the fingerprints of whole public keys. */
async function fingerprintsOf(text: string): Promise<string[]> {
  const hex = text.replace(/^0x|[\s:]/gi, '');
  if (/^([0-9a-f]{16}|[0-9a-f]{40}|[0-9a-f]{64})$/i.test(hex)) return [hex.toUpperCase()];
  const printed = [...text.matchAll(/(?:^|\s)SHA256:([A-Za-z0-9+/]{43})=?(?=\s|$)/gi)];
  if (printed.length > 0) return printed.map((match) => `SHA256:${match[1]}`);
  const { items } = await readKeyFile(encodeUtf8(text));
  return items.flatMap((item) => item.fingerprint ?? []);
}

/** A key that is dropped would let its owner commit as someone else unnoticed, so an unreadable one is an error. */
async function keysOf({ place, keys }: Entry): Promise<string[]> {
  const texts = keys.flatMap((cell) => [
    ...(cell.match(ARMORED_KEY) ?? []),
    ...cell.replace(ARMORED_KEY, '').split(/[\n,;|]/),
  ]);
  const fingerprints: string[] = [];
  for (const text of texts.map((piece) => piece.trim()).filter((piece) => !PLACEHOLDER.test(piece))) {
    const found = await fingerprintsOf(text);
    if (found.length === 0) {
      const hint = 'Give a public key, an SSH fingerprint (SHA256:…) or an OpenPGP fingerprint.';
      throw new SigtrailError('bad-file', `${place} of the list of people has a key that cannot be read.`, hint);
    }
    fingerprints.push(...found);
  }
  return fingerprints;
}

/** Entries are one person if they have the same account or, without accounts, the same name and a common email. */
async function membersOf(entries: Entry[], notes: string[]): Promise<Member[]> {
  const members = new Set<Member>();
  const known = new Map<string, Member>();
  for (const entry of entries) {
    if (entry.excluded !== null) {
      notes.push(`${entry.place} was left out: ${entry.excluded}.`);
      continue;
    }
    const name = entry.name
      .replace(/[\s\p{Cc}]+/gu, ' ')
      .trim()
      .normalize();
    const emails = emailsOf(entry, notes);
    const marks = entry.account ? [entry.account] : emails.map((email) => `${name}\n${email}`);
    const member = marks.map((mark) => known.get(mark)).find(Boolean) ?? { name, emails: [], keys: [] };
    if (emails.length + member.emails.length === 0) {
      notes.push(`${entry.place} was left out: it has no verified email.`);
      continue;
    }
    member.emails = [...new Set([...member.emails, ...emails])];
    member.keys = [...new Set([...member.keys, ...(await keysOf(entry))])];
    for (const mark of marks) known.set(mark, member);
    members.add(member);
  }
  return [...members];
}

/** A list of people from CSV or a forge's user JSON, however it was saved. */
export async function readPeople(bytes: Uint8Array): Promise<PeopleReading> {
  if (bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] === 3) {
    throw new SigtrailError('bad-file', 'The list of people is a workbook or an archive.', 'Save it as CSV.');
  }
  const { text, encoding } = decodeSavedText(bytes);
  if (text.trim() === '') throw new SigtrailError('bad-file', 'The list of people is empty.', 'Export it again.');
  const isJson = /^\s*(\{|\[\s*[[{"\]]|\/[/*]|```)/.test(text);
  const entries = isJson ? entriesOfJson(text) : (await import('./csv.ts')).entriesOfCsv(text);
  const notes =
    encoding === 'windows-1252'
      ? ['The file is not UTF-8 or UTF-16, and was read as Windows-1252. Check the names.']
      : [];
  const people = await membersOf(entries, notes);
  if (people.length === 0) {
    const hint = 'Each person needs an email. A forge’s API shows emails only to an administrator.';
    throw new SigtrailError('bad-file', 'The list of people names nobody with a verified email.', hint);
  }
  return { people, notes };
}
