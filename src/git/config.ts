const ESCAPES: Record<string, string> = { n: '\n', t: '\t', b: '\b' };
const SECTION = /\[([\w.-]{1,256})(?:[ \t]+"((?:[^"\\\n]|\\.){0,256})")?\]/y;
const KEY = /([A-Za-z][A-Za-z0-9-]*)[ \t]*(=?)/y;

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

function nextLine(text: string, at: number): number {
  return text.indexOf('\n', at) + 1 || text.length;
}

function readValue(text: string, start: number): { value: string; end: number } {
  let [value, blanks, isQuoted] = ['', '', false];
  let at = start;
  for (; at < text.length && text[at] !== '\n'; at++) {
    const character = text[at]!;
    if (!isQuoted && '#;'.includes(character)) break;
    if (!isQuoted && ' \t\r'.includes(character)) {
      if (value !== '') blanks += character;
      continue;
    }
    value += blanks;
    blanks = '';
    if (character === '"') isQuoted = !isQuoted;
    else if (character !== '\\') value += character;
    else if (text[++at] !== '\n') value += ESCAPES[text[at] ?? ''] ?? text[at] ?? '';
  }
  return { value, end: nextLine(text, at) };
}

/**
 * The last value of each key in a git config file, by names such as `remote.origin.url`. Sections and keys are in lower
 * case. Includes are not followed, and lines that cannot be read are skipped.
 */
export function parseConfig(file: string): Map<string, string> {
  const text = file.replaceAll('\r\n', '\n');
  const values = new Map<string, string>();
  let section = '';
  for (let at = 0; at < text.length;) {
    if (/\s/.test(text[at]!)) {
      at++;
      continue;
    }
    const heading = matchAt(SECTION, text, at);
    const key = heading ? null : matchAt(KEY, text, at);
    if (heading) {
      section = heading[1]!.toLowerCase() + (heading[2] === undefined ? '' : `.${heading[2].replace(/\\(.)/g, '$1')}`);
      at += heading[0].length;
    } else if (key) {
      const { value, end } = readValue(text, at + key[0].length);
      values.set(`${section}.${key[1]!.toLowerCase()}`, key[2] ? value : 'true');
      at = end;
    } else {
      if (text[at] === '[') section = '';
      at = nextLine(text, at);
    }
  }
  return values;
}
