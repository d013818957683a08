import { SigtrailError } from '../../base/errors.ts';
import { isObject } from '../../base/json.ts';
import { type JsonObject, parseJson } from '../json.ts';
import { type Entry, INACTIVE_STATE } from './entry.ts';

/** Where GitLab, GitHub, Gitea, Forgejo and Gogs put each thing. */
const LIST_FIELDS = ['people', 'users', 'members', 'data', 'items'];
const EMAIL_FIELDS = ['email', 'emails', 'public_email', 'commit_email'];
const KEY_FIELDS = ['keys', 'ssh_keys', 'ssh_signing_keys', 'signing_keys', 'gpg_keys'];
const KEY_TEXT_FIELDS = ['key', 'raw_key', 'fingerprint', 'key_id'];

function firstText(record: JsonObject, fields: string[]): string {
  const texts = fields.map((field) => record[field]).filter((value) => typeof value === 'string');
  return texts.map((text) => text.trim()).find(Boolean) ?? '';
}

function isUnverified(record: JsonObject): boolean {
  return record.verified === false || record.confirmed_at === null;
}

function exclusionOf(user: JsonObject): string | null {
  const state = firstText(user, ['state']);
  if (INACTIVE_STATE.test(state)) return `the account is ${state}`;
  if (user.prohibit_login === true || user.suspended_at) return 'the account is suspended';
  return isUnverified(user) ? 'the email is not verified' : null;
}

function entryOf(user: unknown, position: number): Entry {
  const place = `User ${position + 1}`;
  if (!isObject(user)) {
    const hint = 'Give the forge’s list of users as its API returns it.';
    throw new SigtrailError('bad-file', `${place} in the list of people is not a JSON object.`, hint);
  }
  const texts = (fields: string[], read: (record: JsonObject) => string): string[] =>
    fields
      .flatMap((field) => user[field])
      .map((value) => (isObject(value) ? read(value) : value))
      .filter((value) => typeof value === 'string');
  const account = firstText(user, ['username', 'login']);
  return {
    place,
    name: firstText(user, ['full_name', 'name']) || account,
    account,
    emails: texts(EMAIL_FIELDS, (email) => (isUnverified(email) ? '' : firstText(email, ['email']))),
    keys: texts(KEY_FIELDS, (key) => (key.usage_type === 'auth' ? '' : firstText(key, KEY_TEXT_FIELDS))),
    excluded: exclusionOf(user),
  };
}

/** One user, a list, or a list inside an object; or several of those in a row, as paging tools print them. */
export function entriesOfJson(text: string): Entry[] {
  const joined = text.replace(/("(?:[^"\\\n]|\\.)*"?)|([\]}])(?=\s*[[{])/g, (_, string, end) => string ?? `${end},`);
  const pages = parseJson(`[${joined}\n]`, 'The list of people') as unknown[];
  const usersOf = (page: unknown): unknown =>
    isObject(page) ? (LIST_FIELDS.map((field) => page[field]).find(Array.isArray) ?? page) : page;
  return pages.flatMap(usersOf).map(entryOf);
}
