import Papa from 'papaparse';
import { SigtrailError } from '../../base/errors.ts';
import { type Entry, INACTIVE_STATE } from './entry.ts';

const DELIMITERS = [',', ';', '\t', '|'];
/** How many filled rows may stand above the heading. */
const TITLE_ROWS = 20;

/** Matched against a heading's lower-case letters. The first that fits wins. */
const HEADINGS = {
  ignored: /^(un(verified|confirmed)|pending)/,
  emails: /^(verified|confirmed|primary|secondary|public|commit|work|other|user|git)?e?mail(s|address|addresses)?$/,
  verified: /^(e?mail|is)?(verified|confirmed)$/,
  keys: /^(ssh|gpg|pgp|openpgp|x)?(signing|public)?(keys?|(key)?fingerprints?|keyids?)$/,
  name: /^((full|display|real|account)?names?|person|people)$/,
  firstName: /^(first|given)name$/,
  lastName: /^((last|family)name|surname)$/,
  account: /^(user|username|login|handle|account)$/,
  state: /^(state|status)$/,
};
type Column = keyof typeof HEADINGS;

interface Table {
  rows: string[][];
  columns: (Column | null)[];
  /** The index of the first row after the heading. */
  start: number;
  /** The row where a quote opens and never closes. */
  brokenRow: number | null;
}

function columnOf(heading: string): Column | null {
  if (heading.includes('@')) return null;
  const letters = heading.toLowerCase().replace(/[^a-z]/g, '');
  return (Object.keys(HEADINGS) as Column[]).find((column) => HEADINGS[column].test(letters)) ?? null;
}

const isFilled = (row: string[]): boolean => row.some((cell) => cell.trim() !== '');
const knownColumns = (columns: (Column | null)[]): number => columns.filter(Boolean).length;

/** The table under the best heading, which is the row above the first address that names the most columns. */
function tableWith(text: string, delimiter: string): Table | null {
  // Papa Parse takes a quote for one only at the very start of a cell.
  const tight = text.replaceAll(`${delimiter} "`, `${delimiter}"`);
  const { data: rows, errors } = Papa.parse<string[]>(tight, { delimiter, newline: '\n' });
  const brokenRow = errors.find((error) => error.type === 'Quotes')?.row ?? null;
  let best: Table | null = null;
  for (let [at, seen] = [0, 0]; at < rows.length && seen < TITLE_ROWS; at++) {
    if (isFilled(rows[at]!)) seen++;
    if (best && rows[at]!.some((cell) => cell.includes('@'))) break;
    const columns = rows[at]!.map(columnOf);
    if (!columns.includes('emails') || (best && knownColumns(best.columns) >= knownColumns(columns))) continue;
    best = { rows, columns, start: at + 1, brokenRow };
  }
  return best;
}

function findTable(text: string): Table {
  const declared = /^\s*"?sep=(.)/i.exec(text)?.[1];
  const tables = (declared ? [declared] : DELIMITERS).flatMap((delimiter) => tableWith(text, delimiter) ?? []);
  const table = tables.sort((a, b) => knownColumns(b.columns) - knownColumns(a.columns))[0];
  if (!table) {
    const hint = 'Put a row with the headings name, email and, if you have them, keys above the people.';
    throw new SigtrailError('bad-file', 'The list of people has no column headed “email”.', hint);
  }
  if (table.brokenRow !== null) {
    const message = `Row ${table.brokenRow + 1} of the list of people has a quotation mark out of place.`;
    throw new SigtrailError('bad-file', message, 'Close the quotes, and double any quotation mark inside them.');
  }
  return table;
}

function exclusionOf(place: string, verified: string, state: string): string | null {
  if (INACTIVE_STATE.test(state)) return `the account is ${state.toLowerCase()}`;
  if (/^(true|yes|y|1|x|verified|confirmed)$/i.test(verified)) return null;
  if (/^(false|no|n|0|unverified|unconfirmed|)$/i.test(verified)) return 'the email is not verified';
  const message = `${place} of the list of people says “${verified}” where it should say whether the email is verified.`;
  throw new SigtrailError('bad-file', message, 'Write yes or no.');
}

export function entriesOfCsv(text: string): Entry[] {
  const { rows, columns, start } = findTable(text);
  return rows.flatMap((row, at) => {
    const isHeading = row.some((cell, column) => columns[column] === 'emails' && columnOf(cell) === 'emails');
    if (at < start || !isFilled(row) || isHeading) return [];
    const place = `Row ${at + 1}`;
    if (isFilled(row.slice(columns.length))) {
      const hint = 'Put quotes round a cell that holds the separator, or give each column a heading.';
      throw new SigtrailError('bad-file', `${place} of the list of people has more cells than the heading.`, hint);
    }
    const cells = (wanted: Column): string[] => row.filter((_, column) => columns[column] === wanted);
    const first = (wanted: Column): string => cells(wanted)[0]?.trim() ?? '';
    return {
      place,
      name: first('name') || `${first('firstName')} ${first('lastName')}`.trim() || first('account'),
      account: first('account'),
      emails: cells('emails'),
      keys: cells('keys'),
      excluded: exclusionOf(place, columns.includes('verified') ? first('verified') : 'yes', first('state')),
    };
  });
}
