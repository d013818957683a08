import { type Bytes, decodeUtf8, encodeUtf8, equalBytes, fromBase64, toBase64 } from '../base/bytes.ts';
import { visible } from '../base/wording.ts';
import { type KeyItem, REVOCATION_KINDS } from '../signatures/key-item.ts';
import type { AuditorKey, Forge, Origin } from '../trust/keys/auditor-key.ts';
import { readKeyFile } from '../trust/keys/read-key-file.ts';
import type { Field } from './fields.ts';

const ITEM_FIELDS = ['fingerprint', 'lines', 'base64'] as const;
type ItemFields = Record<(typeof ITEM_FIELDS)[number], Field>;

function bytesOfLines(lines: string[]): Bytes {
  return encodeUtf8(lines.map((line) => `${line}\n`).join(''));
}

/** As lines wherever those give back the very same bytes, so that a person can read them and a diff stays small. */
export function writeItem({ fingerprint, content }: KeyItem): object {
  const lines = decodeUtf8(content).split('\n').slice(0, -1);
  const isText = !content.includes(0) && equalBytes(bytesOfLines(lines), content);
  return { fingerprint: fingerprint ?? undefined, ...(isText ? { lines } : { base64: toBase64(content) }) };
}

export function writeKey({ item, role, label, forge }: AuditorKey): object {
  return { label, role, forge: forge ? { name: forge.name, email: forge.email } : undefined, ...writeItem(item) };
}

function contentOf(entry: Field, { lines, base64 }: ItemFields): Bytes {
  if (Boolean(lines.given) === Boolean(base64.given)) entry.fail('must have either "lines" or "base64"');
  return lines.given ? bytesOfLines(lines.texts()) : (fromBase64(base64.text()) ?? base64.fail('is not base64'));
}

/** Everything about a key is worked out from its content. A stated fingerprint is only held against that. */
async function itemsOf(entry: Field, fields: ItemFields): Promise<KeyItem[]> {
  const { items, problems } = await readKeyFile(contentOf(entry, fields));
  const problem = problems.find(({ kind }) => kind === 'private-key') ?? problems[0];
  if (problem) entry.fail(`cannot be used: ${visible(problem.message).replace(/\.$/, '')}`);
  if (items.length === 0) entry.fail('holds no key');
  const stated = fields.fingerprint.given?.text();
  const other = items.find(({ fingerprint }) => stated !== undefined && fingerprint !== stated);
  if (other) {
    const hint = 'The file was altered or mistyped. Ask whoever made it for the right key.';
    fields.fingerprint.fail(
      `is not that of the key beside it, which is ${other.fingerprint ?? 'a revocation list'}`,
      hint,
    );
  }
  return items;
}

export function readItems(entry: Field): Promise<KeyItem[]> {
  return itemsOf(entry, entry.fields(...ITEM_FIELDS));
}

function readForge(field: Field): Forge {
  const { name, email } = field.fields('name', 'email');
  return { name: name.text(), email: email.given?.text() ?? null };
}

export async function readKeys(entry: Field, origin: Origin): Promise<AuditorKey[]> {
  const fields = entry.fields('label', 'role', 'forge', ...ITEM_FIELDS);
  const role = fields.role.choice('trusted', 'known', 'revoked');
  const label = fields.label.given?.text() ?? 'profile';
  const forge = fields.forge.given && readForge(fields.forge);
  const items = await itemsOf(entry, fields);
  return items.map((item) => ({
    item,
    role: REVOCATION_KINDS.includes(item.kind) ? 'revoked' : role,
    origin,
    label,
    forge,
  }));
}
