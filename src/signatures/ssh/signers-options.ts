import { Malformed, quoted } from './wire.ts';

export interface SignerOptions {
  certAuthority: boolean;
  /** A pattern list; null allows every namespace. */
  namespaces: string | null;
  /** Both bounds are in seconds, and included. */
  validAfter: number | null;
  validBefore: number | null;
}

export const NO_OPTIONS: SignerOptions = {
  certAuthority: false,
  namespaces: null,
  validAfter: null,
  validBefore: null,
};

/** The width and range of year, month, day, hour, minute and second. */
const TIME_FIELDS = [
  [4, 0, 9999],
  [2, 1, 12],
  [2, 1, 31],
  [2, 0, 23],
  [2, 0, 59],
  [2, 0, 61],
] as const;

/** OpenSSH's YYYYMMDD[HHMM[SS]][Z], always read as UTC. As there, 31 February is a day in March. */
function readTimestamp(text: string): number {
  const fault = new Malformed(`${quoted(text)} is not a time after 1970 in the form YYYYMMDD or YYYYMMDDHHMM[SS]`);
  const digits = text.replace(/(z|utc)$/i, '');
  if (![8, 12, 14].includes(digits.length)) throw fault;
  let at = 0;
  const [year, month, ...rest] = TIME_FIELDS.map(([width, least, most]) => {
    const field = digits.slice(at, (at += width)) || '0';
    if (!/^ *\d+$/.test(field) || Number(field) < least || Number(field) > most) throw fault;
    return Number(field);
  });
  const seconds = Date.UTC(year!, month! - 1, ...rest) / 1000;
  if (year! < 1970 || seconds <= 0) throw fault;
  return seconds;
}

function unknownOption(text: string): Malformed {
  const name = /^[^=,]*/.exec(text)![0];
  const meant = [
    ['namespaces=', /^name-?space/i],
    ['valid-after=', /^(valid.?(after|from)|not.?before)/i],
    ['valid-before=', /^(valid.?(before|until|to)|not.?after|expir)/i],
    ['cert-authority', /^@?cert/i],
  ] as const;
  const advice = meant.find(([, slip]) => slip.test(name))?.[0];
  return new Malformed(`${quoted(name)} is not an option that OpenSSH knows${advice ? `; write ${advice}` : ''}`);
}

/** The value that starts at `start`, and where it ends. `\"` stands for a quote. */
function readQuotedValue(text: string, start: number, name: string): { value: string; end: number } {
  if (text[start] !== '"') throw new Malformed(`the value of ${name} must be in straight double quotes`);
  let end = start + 1;
  while (end < text.length && text[end] !== '"') end += text.startsWith('\\"', end) ? 2 : 1;
  if (end >= text.length) throw new Malformed(`the value of ${name} has no closing quote`);
  return { value: text.slice(start + 1, end).replaceAll('\\"', '"'), end: end + 1 };
}

const FIELD_OF = { namespaces: 'namespaces', 'valid-after': 'validAfter', 'valid-before': 'validBefore' } as const;

/** Reads the options field of a signers line. Throws `Malformed` where OpenSSH would skip the line. */
export function readSignerOptions(text: string): SignerOptions {
  const options = { ...NO_OPTIONS };
  const known = /cert-authority|(namespaces|valid-after|valid-before)=/iy;
  for (let at = 0; at < text.length; at++) {
    const start = (known.lastIndex = at);
    const match = known.exec(text);
    if (match?.[1]) {
      const name = match[1].toLowerCase() as keyof typeof FIELD_OF;
      const field = FIELD_OF[name];
      if (options[field] !== null) throw new Malformed(`${name} is given twice`);
      const { value, end } = readQuotedValue(text, known.lastIndex, name);
      if (field === 'namespaces') options.namespaces = value;
      else options[field] = readTimestamp(value);
      at = end;
    } else if (match) {
      options.certAuthority = true;
      at = known.lastIndex;
    }
    if (at < text.length && text[at] !== ',') {
      throw match?.[1] ? new Malformed('a comma is missing between options') : unknownOption(text.slice(start));
    }
    if (at === text.length - 1) throw new Malformed('its options end with a comma');
  }
  if (options.validAfter !== null && options.validBefore !== null && options.validBefore <= options.validAfter) {
    throw new Malformed('valid-before is not later than valid-after');
  }
  return options;
}
