import { visible } from '../../base/wording.ts';

/** One key of a forge's JSON list, as the text of a key file, or why it is left out. */
export type ForgeEntry = { name: string; text: string } | { name: string; fault: string };

type Fields = Partial<Record<string, unknown>>;

/** The JSON that a text is, less any comment lines and Markdown fences; null if it is something else. */
export function jsonIn(text: string): string | null {
  const json = text.replace(/^(#|\/\/|```).*/gm, '');
  return /^\s*(\[\s*[[{"\]]|\{\s*["}])/.test(json) ? json : null;
}

function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null;
}

function textIn(fields: Fields, name: string): string | null {
  const value = fields[name];
  return typeof value === 'string' && value.trim() !== '' ? value.trim() : null;
}

/** An SSH key keeps its title as its comment, and GitLab's expiry as the end of its validity. */
function sshEntry(name: string, key: string, fields: Fields): ForgeEntry {
  if (key.includes('\n')) return { name, fault: 'Its key takes more than one line.' };
  const usage = textIn(fields, 'usage_type')?.toLowerCase() ?? 'signing';
  if (!usage.includes('signing')) return { name, fault: 'Its owner allows it only for logging in, not for signing.' };
  const title = textIn(fields, 'title')?.replace(/\s+/g, ' ');
  const line = title && key.split(/\s+/).length === 2 ? `${key} ${title}` : key;
  const expiry = textIn(fields, 'expires_at');
  if (expiry === null) return { name, text: line };
  const end = new Date(/T[\d:.]+$/.test(expiry) ? `${expiry}Z` : expiry);
  if (!/^\d{4}-/.test(expiry) || Number.isNaN(end.getTime())) return { name, fault: 'Its expiry date is unreadable.' };
  return { name, text: `* valid-before="${end.toISOString().replace(/\.\d+|[-:T]/g, '')}" ${line}` };
}

function entryOf(value: unknown, position: number): ForgeEntry {
  const fields: Fields = isFields(value) ? value : { key: value };
  const title = textIn(fields, 'title') ?? textIn(fields, 'name') ?? textIn(fields, 'key_id');
  const name = `Entry ${position + 1}${title ? ` ("${visible(title.slice(0, 60))}")` : ''}`;
  if (fields.revoked === true) return { name, fault: 'The forge marks it as revoked.' };
  const key = textIn(fields, 'raw_key') ?? textIn(fields, 'key') ?? textIn(fields, 'public_key');
  if (key === null) return { name, fault: 'It has no "key" field, so this is no list of keys.' };
  if (key.includes('-----BEGIN ')) return { name, text: key.replace(/\r\n?/g, '\n') };
  if (!('key_id' in fields)) return sshEntry(name, key, fields);
  return {
    name,
    fault:
      'The forge gives this OpenPGP key without the signatures that bind its names, subkeys and expiry. ' +
      "Use the user's .gpg address instead, such as /alice.gpg.",
  };
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    // Tools that page through an API write one list after another.
    return JSON.parse(`[${text.replace(/\]\s*\[/g, '],[')}]`);
  }
}

/** The keys in an answer of GitHub's, GitLab's, Gitea's, Forgejo's or Gogs's API, or a sentence on why it has none. */
export function readForgeList(text: string): ForgeEntry[] | string {
  let json: unknown;
  try {
    json = parse(text);
  } catch {
    return 'This looks like JSON, but it is cut off, damaged or not in UTF-8. Download it again.';
  }
  if (isFields(json) && !Array.isArray(json)) {
    const error = textIn(json, 'message') ?? textIn(json, 'error');
    if (error) return `This is a server's error message, not a list of keys: "${visible(error.slice(0, 200))}".`;
    json = [json.keys, json.data].find(Array.isArray) ?? [json];
  }
  const entries = [json].flat(2);
  return entries.length === 0 ? 'This list of keys is empty.' : entries.map(entryOf);
}
