export const CHANNEL_PATH = '.guix-channel';
export const USUAL_KEYRING = 'keyring';

/** A Scheme datum: a list, a string, or anything else by its spelling. */
type Datum = Datum[] | { string: string } | { symbol: string };

export interface Authorization {
  /** In upper-case hex. */
  fingerprint: string;
  name: string | null;
}

const TOKEN = /\s+|;[^\n]*|#;|#\||[()[\]"']|[^\s()[\]";]+/y;
const CLOSERS: Record<string, string> = { '(': ')', '[': ']' };
const ESCAPES: Record<string, string> = { n: '\n', t: '\t', '"': '"', '\\': '\\', '\n': '' };

/** Unknown escapes stay as they are: harmless in a name, and they spoil a fingerprint. */
function readString(text: string, start: number): { string: string; end: number } {
  let string = '';
  for (let at = start; at < text.length; at++) {
    if (text[at] === '"') return { string, end: at + 1 };
    string += text[at] === '\\' ? (ESCAPES[text[++at] ?? ''] ?? `\\${text[at]}`) : text[at];
  }
  throw new Error('A string is not closed.');
}

function endOfBlockComment(text: string, start: number): number {
  let depth = 1;
  for (let at = start; at < text.length; at++) {
    const pair = text.slice(at, at + 2);
    if (pair !== '#|' && pair !== '|#') continue;
    depth += pair === '#|' ? 1 : -1;
    at++;
    if (depth === 0) return at + 1;
  }
  throw new Error('A comment is not closed.');
}

/**
 * The first datum, which is all that Guix reads. Guile's other syntax (characters, `#!` comments, `#{}#` symbols, dotted
 * pairs) is refused rather than guessed at, since a wrong guess could read a commented-out key as a listed one.
 */
function readDatum(text: string): Datum {
  const open = [{ items: [] as Datum[], closer: '', prefixes: [] as string[] }];
  let at = 0;
  while (open[0]!.items.length === 0) {
    TOKEN.lastIndex = at;
    const token = TOKEN.exec(text)?.[0];
    if (token === undefined) throw new Error('It ends before its list does.');
    at += token.length;
    let datum: Datum | null = null;
    if (token === '(' || token === '[') open.push({ items: [], closer: CLOSERS[token]!, prefixes: [] });
    else if (token === '#;' || token === "'") open.at(-1)!.prefixes.push(token);
    else if (token === '#|') at = endOfBlockComment(text, at);
    else if (token === ')' || token === ']') {
      const list = open.pop()!;
      if (list.closer !== token || list.prefixes.length > 0) throw new Error(`It has a stray "${token}".`);
      datum = list.items;
    } else if (token === '"') {
      const { string, end } = readString(text, at);
      [datum, at] = [{ string }, end];
    } else if (/^([`,|]|\.$|#(?![tf]$|true$|false$|:\w))/.test(token)) {
      throw new Error(`It uses Scheme syntax that is not supported: ${token.slice(0, 20)}`);
    } else if (!/^[\s;]/.test(token)) datum = { symbol: token };

    if (datum === null) continue;
    const { items, prefixes } = open.at(-1)!;
    for (; prefixes.at(-1) === "'"; prefixes.pop()) datum = [{ symbol: 'quote' }, datum];
    if (prefixes.pop() === undefined) items.push(datum);
  }
  return open[0]!.items[0]!;
}

function isSymbol(datum: Datum | undefined, name: string): boolean {
  return datum !== undefined && 'symbol' in datum && datum.symbol === name;
}

function stringOf(datum: Datum | undefined): string | null {
  return datum !== undefined && 'string' in datum ? datum.string : null;
}

/** What follows the name in `(name ...)`; null for anything else. */
function fieldsOf(datum: Datum | undefined, name: string): Datum[] | null {
  return Array.isArray(datum) && isSymbol(datum[0], name) ? datum.slice(1) : null;
}

function property(properties: readonly Datum[], name: string): string | null {
  return stringOf(properties.map((datum) => fieldsOf(datum, name)).find((fields) => fields !== null)?.[0]);
}

function readEntry(entry: Datum, position: number): Authorization {
  const [first, ...properties] = Array.isArray(entry) ? entry : [];
  const fingerprint = stringOf(first)?.replace(/\s/g, '') ?? '';
  if (!/^[0-9a-f]*$/i.test(fingerprint) || fingerprint.length % 2 !== 0 || stringOf(first) === null) {
    throw new Error(`Entry ${position + 1} does not start with a fingerprint.`);
  }
  return { fingerprint: fingerprint.toUpperCase(), name: property(properties, 'name') };
}

/** Reads `.guix-authorizations`. Throws, with the cause, where Guix would refuse the whole file. */
export function readAuthorizations(text: string): Authorization[] {
  const [version, entries] = fieldsOf(readDatum(text), 'authorizations') ?? [];
  const number = fieldsOf(version, 'version');
  if (number?.length !== 1 || !isSymbol(number[0], '0') || !Array.isArray(entries)) {
    throw new Error('It is not of the form (authorizations (version 0) (...)).');
  }
  return entries.map(readEntry);
}

/** The branch that a `.guix-channel` file names for its keys; null if it names none or cannot be read. */
export function readKeyringReference(text: string): string | null {
  try {
    return property(fieldsOf(readDatum(text), 'channel') ?? [], 'keyring-reference');
  } catch {
    return null;
  }
}

/** Whether a ref is a local or remote-tracking copy of one of these branches. */
export function isBranchIn(names: ReadonlySet<string>, ref: string): boolean {
  const [, place, first, ...rest] = ref.split('/');
  if (place !== 'heads' && place !== 'remotes') return false;
  return names.has([first, ...rest].join('/')) || (place === 'remotes' && names.has(rest.join('/')));
}
