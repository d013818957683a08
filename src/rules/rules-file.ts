import { SigtrailError } from '../base/errors.ts';
import { isObject } from '../base/json.ts';
import { decodeSavedText } from '../base/saved-text.ts';
import { type JsonObject, parseJson } from './json.ts';
import { quoted } from './ledger.ts';
import {
  ALGORITHMS,
  emptyRules,
  FORGE_CONDITIONS,
  type ForgeCondition,
  type ForgeSigning,
  type Member,
  PATTERN_RULES,
  type Rules,
  SIGNATURE_FORMATS,
  SWITCH_RULES,
} from './rules.ts';

const WHERE_FROM = 'A rules file is what GitLab answers to GET /projects/:id/push_rule, or what sigtrail exports.';

function wrongType(field: string, expected: string, value: unknown): never {
  const found = value === undefined ? 'missing' : quoted(JSON.stringify(value));
  const message = `In the rules, ${field} must be ${expected}, but is ${found}.`;
  throw new SigtrailError('bad-file', message, 'Correct the value, or leave the rule out to turn it off.');
}

function text(field: string, value: unknown): string {
  return typeof value === 'string' ? value : wrongType(field, 'a string', value);
}

function object(field: string, value: unknown): JsonObject {
  return isObject(value) ? value : wrongType(field, 'an object', value);
}

function list<Item>(field: string, value: unknown, read: (field: string, item: unknown) => Item): Item[] {
  if (!Array.isArray(value)) return wrongType(field, 'a list', value);
  return value.map((item, position) => read(`${field}[${position}]`, item));
}

function choices<Choice extends string>(field: string, value: unknown, known: readonly Choice[]): Choice[] {
  const choose = (name: string, item: unknown): Choice =>
    known.find((choice) => choice === item) ?? wrongType(name, `one of ${known.join(', ')}`, item);
  return [...new Set(list(field, value, choose))];
}

function member(field: string, value: unknown): Member {
  const { name, emails, keys } = object(field, value);
  return {
    name: text(`${field}.name`, name ?? ''),
    emails: list(`${field}.emails`, emails, text),
    keys: list(`${field}.keys`, keys ?? [], text),
  };
}

function forgeSigning(value: unknown): ForgeSigning {
  const section = object('forge_signing', value);
  const optional = (key: string): string | null => text(`forge_signing.${key}`, section[key] ?? '') || null;
  const conditions = (key: string): ForgeCondition[] => choices(`forge_signing.${key}`, section[key], FORGE_CONDITIONS);
  return {
    name: optional('name'),
    email: optional('email'),
    initial_commit: conditions('initial_commit'),
    crud_actions: conditions('crud_actions'),
    merges: conditions('merges'),
  };
}

/** Rules out of parsed JSON. Unknown fields are ignored, and null turns a rule off, as in GitLab's answers. */
export function toRules(json: unknown): Rules {
  const rules = emptyRules();
  // GitLab's answer for a project that never had rules.
  if (json === null || json === 'null') return rules;
  if (!isObject(json)) throw new SigtrailError('bad-file', 'The rules are not a JSON object.', WHERE_FROM);
  for (const rule of PATTERN_RULES) rules[rule] = text(rule, json[rule] ?? '');
  for (const rule of SWITCH_RULES) {
    const value = json[rule] ?? false;
    rules[rule] = typeof value === 'boolean' ? value : wrongType(rule, 'true or false', value);
  }
  const size = json.max_file_size ?? 0;
  const isSize = typeof size === 'number' && size >= 0 && Number.isFinite(size);
  rules.max_file_size = isSize ? size : wrongType('max_file_size', 'a number of MiB, 0 or more', size);
  const formats = json.allowed_signature_formats ?? [];
  rules.allowed_signature_formats = choices('allowed_signature_formats', formats, SIGNATURE_FORMATS);
  rules.allowed_algorithms = choices('allowed_algorithms', json.allowed_algorithms ?? [], ALGORITHMS);
  if ((json.forge_signing ?? null) !== null) rules.forge_signing = forgeSigning(json.forge_signing);
  if ((json.people ?? null) !== null) rules.people = list('people', json.people, member);
  return rules;
}

/** Catches the files that would otherwise read as "no rules", and let everything pass. */
function refuseLookalike(json: JsonObject): void {
  const known = Object.keys(emptyRules());
  for (const field of Object.keys(json)) {
    const bare = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, '');
    const meant = known.find((name) => name !== field && bare(name) === bare(field) && !(name in json));
    if (meant) throw new SigtrailError('bad-file', `The rules have a field ${quoted(field)}.`, `Spell it ${meant}.`);
  }
  if (known.some((name) => name in json)) return;
  const refusal = json.message ?? json.error;
  if (typeof refusal === 'string') {
    const message = `The rules file holds a server’s refusal, ${quoted(refusal)}, and no rules.`;
    throw new SigtrailError('bad-file', message, 'Check the project and the token, and download it again.');
  }
  const wrapper = Object.entries(json).find(([, value]) => isObject(value) && known.some((name) => name in value));
  if (wrapper) {
    const message = `The rules are wrapped in the field ${quoted(wrapper[0])}.`;
    throw new SigtrailError('bad-file', message, 'Move them to the top level of the file.');
  }
}

/** A rules file, however it was saved. Patterns are compiled, and their faults reported, when they are applied. */
export function readRules(bytes: Uint8Array): Rules {
  const { text, encoding } = decodeSavedText(bytes);
  if (text.trim() === '') throw new SigtrailError('bad-file', 'The rules file is empty.', WHERE_FROM);
  const json = parseJson(text, 'The rules file');
  if (isObject(json)) refuseLookalike(json);
  const rules = toRules(json);
  // In another code page than the one guessed, a forbidden pattern would quietly match nothing.
  const guessed = encoding === 'windows-1252' && PATTERN_RULES.find((rule) => /\P{ASCII}/u.test(rules[rule]));
  if (!guessed) return rules;
  const message = `The rules file is not UTF-8 or UTF-16, so the letters in ${guessed} are uncertain.`;
  throw new SigtrailError('bad-file', message, 'Save it as UTF-8.');
}
