import { decodeBinary } from '../base/bytes.ts';
import type { Allowance } from './allowance.ts';
import { compileGlob } from './glob.ts';
import { type ObjectStore, type Oid, readTyped } from './repository.ts';

export const ATTRIBUTES_FILE = '.gitattributes';
/** git ignores a longer line. */
const LINE_BYTES = 2047;
const ESCAPES: Record<string, string> = { a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

/** Set, unset, a value, or put back to unspecified. */
export type AttributeValue = boolean | string | null;
type Setting = [name: string, value: AttributeValue];

interface Line {
  pattern: string;
  matches(path: string, isFolder: boolean): boolean;
  settings: Setting[];
}

interface AttributesFile {
  /** The last first, since it wins. So are each line's settings. */
  lines: Line[];
  macros: Map<string, Setting[]>;
}

const BINARY: Setting[] = ['diff', 'merge', 'text'].map((name) => [name, false]);

function unquoted(text: string): string {
  return text.replace(/\\([0-3][0-7]{2}|.)/gs, (_, code: string) =>
    code.length > 1 ? String.fromCharCode(parseInt(code, 8)) : (ESCAPES[code] ?? code),
  );
}

function settingOf(word: string): Setting | null {
  const [, sign, name, value] = /^([-!]?)([\w.][-\w.]*)(?:=(.*))?$/s.exec(word) ?? [];
  return name === undefined ? null : [name, sign === '-' ? false : sign === '!' ? null : (value ?? true)];
}

function matcherOf(pattern: string): Line['matches'] | null {
  const body = pattern.replace(/\/$/, '');
  const glob = pattern.startsWith('!') ? null : compileGlob(body.replace(/^\//, ''));
  if (!glob) return null;
  const isAnchored = body.includes('/');
  return (path, isFolder) =>
    (isFolder || body === pattern) && glob(isAnchored ? path : path.slice(path.lastIndexOf('/') + 1));
}

function parseAttributes(text: string): AttributesFile {
  const file: AttributesFile = { lines: [], macros: new Map() };
  for (const line of text
    .replace(/^\xef\xbb\xbf/, '')
    .split('\0', 1)[0]!
    .split('\n')) {
    if (line.length > LINE_BYTES) continue;
    const [, quoted, plain, rest] =
      /^[ \t\r]*(?:"((?:[^"\\]|\\[abfnrtv"\\]|\\[0-3][0-7]{2})*)"|([^# \t\r][^ \t\r]*))(.*)$/s.exec(line) ?? [];
    if (rest === undefined) continue;
    const pattern = plain ?? unquoted(quoted!);
    const settings = (rest.match(/[^ \t\r]+/g) ?? []).map(settingOf).reverse();
    if (!settings.every((setting) => setting !== null)) continue;
    const macro = /^\[attr\](.+)/.exec(pattern)?.[1];
    const matches = macro === undefined && matcherOf(pattern);
    if (macro !== undefined) file.macros.set(macro, settings);
    else if (matches) file.lines.push({ pattern, matches, settings });
  }
  file.lines.reverse();
  return file;
}

/** The `.gitattributes` files that govern a folder, outermost first. A folder's path ends in `/`; the top's is empty. */
export type AttributeSources = readonly { folder: string; oid: Oid }[];

/** Answers as `git check-attr` does. Paths have one character a byte. */
export class Attributes {
  private readonly files = new Map<Oid, Promise<AttributesFile>>();

  constructor(
    private readonly objects: ObjectStore,
    private readonly allowance: Allowance,
  ) {}

  /** Throws an `ObjectError` if one of the files is absent. */
  async of(sources: AttributeSources, path: string, isFolder = false): Promise<Map<string, AttributeValue>> {
    const values = new Map<string, AttributeValue>();
    const macros = sources[0]?.folder === '' ? (await this.read(sources[0].oid)).macros : null;
    for (const { folder, oid } of sources.toReversed()) {
      const inner = path.slice(folder.length);
      for (const { pattern, matches, settings } of (await this.read(oid)).lines) {
        this.allowance.spend(1 + ((pattern.length * inner.length) >> 8));
        const pending = matches(inner, isFolder) ? settings.toReversed() : [];
        for (let next = pending.pop(); next; next = pending.pop()) {
          this.allowance.spend(1);
          const [name, value] = next;
          if (values.has(name)) continue;
          values.set(name, value);
          if (value === true) pending.push(...(macros?.get(name) ?? (name === 'binary' ? BINARY : [])).toReversed());
        }
      }
    }
    return values;
  }

  private read(oid: Oid): Promise<AttributesFile> {
    const file =
      this.files.get(oid) ??
      readTyped(this.objects, oid, 'blob').then((body) => {
        this.allowance.spend(body.length * 4);
        return parseAttributes(decodeBinary(body));
      });
    this.files.set(oid, file);
    return file;
  }
}
