import { fromBase64 } from '../../base/bytes.ts';
import { withoutInvisibles } from '../../base/wording.ts';
import type { KeyProblem, KeyReading } from '../../signatures/key-item.ts';

const DASHES = '(?:[-\\u2010-\\u2015\\u2212\\u2500\\ufe58\\ufe63\\uff0d]|&[mn]dash;|&#45;|&#x2d;){1,10}';
const GAP = '(?:\\s|&nbsp;|&#160;){1,8}';
const LABELS = [
  'PGP (?:PUBLIC|PRIVATE|SECRET) KEY(?: BLOCK)?',
  'PGP (?:SIGNATURE|(?:SIGNED )?MESSAGE|ARMORED FILE)',
  '(?:[A-Z0-9]{2,10} ){0,2}(?:PUBLIC|PRIVATE) KEY',
  '(?:(?:X509|TRUSTED|NEW) )?(?:CERTIFICATE(?: REQUEST)?|CRL)',
  'PKCS7|CMS|SIGNED MESSAGE',
]
  .join('|')
  .replaceAll(' ', GAP);
const BOUNDARY = new RegExp(`(${DASHES} {0,4})?(?<![a-z])(BEGIN|END)${GAP}(${LABELS})\\b( {0,4}${DASHES})?`, 'gi');

/** Base64 that starts a line, or two lines of it that have run together. A fingerprint in hex is none. */
const DATA = /(^|\\n|[\n>#])[ \t]{0,80}(?![0-9a-f]{40})[a-z0-9+/]{40}|[a-z0-9+/]{60}\s{1,4}[a-z0-9+/]{20}/i;
const LINE_BREAK = /[\v\f\x85\u2028\u2029]|<br ?\/?>(?!\n)|<\/(p|div)>(?!\n)/gi;
const HTML_TAG = /<\/?(br|p|div|span|code|pre|tt)( [^<>\n]{0,200}|\/)?>/gi;

interface Boundary {
  start: number;
  end: number;
  edge: string;
  label: string;
  /** Whether words share its line. */
  inProse: boolean;
  hasDashes: boolean;
}

function boundariesIn(text: string): Boundary[] {
  return [...text.matchAll(BOUNDARY)].flatMap(({ 0: whole, 1: left, 2: edge = '', 3: label = '', 4: right, index }) => {
    const end = index + whole.length;
    const inProse =
      /[a-z].*$/i.test(text.slice(Math.max(0, index - 80), index)) || /^.*[a-z]/i.test(text.slice(end, end + 80));
    // "The end certificate" is plain English.
    if (edge !== edge.toUpperCase() && !(left && right)) return [];
    const words = label.replace(new RegExp(GAP, 'gi'), ' ').toUpperCase();
    return { start: index, end, edge: edge.toUpperCase(), label: words, inProse, hasDashes: Boolean(left ?? right) };
  });
}

function mendBody(body: string): string {
  return body
    .replace(LINE_BREAK, '\n')
    .replace(HTML_TAG, '')
    .replaceAll('&nbsp;', ' ')
    .replace(/&#(\d{2,3}|x[0-9a-f]{2});/gi, (_, code: string) => String.fromCharCode(Number(`0${code}`)));
}

/** Whether a text only speaks of this line. `inside` is what lies between it and its neighbour. */
function isMention({ label, inProse }: Boundary, inside: string): boolean {
  if (DATA.test(inside) || /^\s*\n\s*[\w+/=]+\s*$/.test(inside.slice(0, 200))) return false;
  return inProse || /PRIVATE|SECRET/.test(label);
}

/**
 * Undoes what web pages and word processors do to the armor of any format, and takes out armor lines that the text only
 * speaks of. The text keeps its line numbers, unless its line breaks were markup.
 */
export function mendArmor(pasted: string): string {
  const text = withoutInvisibles(pasted).replace(/\p{Zs}/gu, ' ');
  const boundaries = boundariesIn(text);
  const between = (at: number): string => text.slice(boundaries[at - 1]?.end ?? 0, boundaries[at]?.start);
  const isBody = (at: number): boolean => boundaries[at - 1]?.edge === 'BEGIN' && boundaries[at]?.edge === 'END';
  const stretches = Array.from({ length: boundaries.length + 1 }, (_, at) =>
    isBody(at) ? mendBody(between(at)) : between(at),
  );
  const mended = boundaries.map((boundary, at) => {
    const { start, end, edge, label, hasDashes, inProse } = boundary;
    const original = text.slice(start, end);
    const breaks = original.replace(/[^\n]/g, '');
    if (isMention(boundary, stretches[edge === 'BEGIN' ? at + 1 : at]!)) return `${stretches[at]}(armor)${breaks}`;
    return stretches[at] + (hasDashes || !inProse ? `-----${edge} ${label}-----${breaks}` : original);
  });
  return mended.join('') + stretches.at(-1);
}

/** Whether base64 starts as an OpenPGP key or signature does, or as anything in DER. */
function startsLikeKey(base64: string): boolean {
  const [first = 0, ...rest] = fromBase64(base64.slice(0, 8)) ?? [];
  if (first === 0x30) return rest[0] === 0x81 || rest[0] === 0x82 || rest[0] === 0x83;
  const tag = first >= 0xc0 ? first & 63 : (first >> 2) & 15;
  return first >= 0x80 && [2, 5, 6].includes(tag) && rest.slice(1, 3).some((version) => version >= 3 && version <= 6);
}

/** The first lines that some format answers for, and those of things that hold no key. */
const KNOWN_START =
  /^\s*-----BEGIN SSH2 PUBLIC KEY-----\s*$|-----BEGIN (PGP [A-Z ]{1,40}|SSH SIGNATURE|(X509 |TRUSTED |NEW )?(CERTIFICATE( REQUEST)?|CRL)|PKCS ?#?7[A-Z ]*|CMS|SIGNED MESSAGE)-----/;
const SSH_KEY_ALONE = /(^[\s>:]*|KEY-----.{0,200} )AAAA[B-Q][\w+/]{40}/;
const NO_START = 'What starts here looks like a key, but its BEGIN line is missing or damaged. Copy it again, whole.';
const OTHER_KIND = 'The block that starts here seems to hold a key, but is of no kind that can be used. Remove it.';

/** What looks like a key and is in no block that a format knows, so that `reading` says nothing of it. */
export function overlookedBlocks(text: string, reading: KeyReading): KeyProblem[] {
  const isEmpty = reading.items.length === 0 && reading.problems.length === 0;
  // A file of base64 alone is read whole.
  if (!isEmpty && /^\s*M[A-I][\w+/=\s]*$/.test(text)) return [];
  const reported = new Set(reading.problems.map(({ line }) => line));
  const problems: KeyProblem[] = [];
  let [inArmor, inRun] = [false, false];
  text.split('\n').forEach((content, at) => {
    const report = (message: string): void => {
      if (!reported.has(at + 1)) problems.push({ kind: 'unreadable', line: at + 1, message });
    };
    const isComment = /^\s*(#|\/\/|;)/.test(content) && !inRun;
    const data = isComment ? undefined : /(?<![\w+/]|SHA256:)[A-Za-z0-9+/]{40,}/.exec(content)?.[0];
    const isOtherKind =
      /-----BEGIN [A-Z0-9 ]{0,30}(?<!SSH2 PUBLIC )KEY-----/.test(content) && !KNOWN_START.test(content);
    const opens = isOtherKind || KNOWN_START.test(content);
    // Alone in a file, it gets a better description elsewhere.
    if (isOtherKind && !isEmpty) report(OTHER_KIND);
    const isKey = (data && /[g-z]/i.test(data) && startsLikeKey(data)) || SSH_KEY_ALONE.test(content);
    if (isKey && !inArmor && !opens && !inRun) report(NO_START);
    inRun = /^[\s>:]*[\w+/]{40,}\s*$/.test(content);
    if (opens || content.includes('-----END ')) {
      inArmor = opens && content.lastIndexOf('-----BEGIN ') > content.lastIndexOf('-----END ');
    }
  });
  return problems;
}
