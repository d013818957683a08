import type { ObjectReport, Report } from '../audit/report.ts';
import { utcTime, visible } from '../base/wording.ts';
import { detailOf, type Filing, statementsOf } from './statements.ts';

const COLUMNS = [
  ...(['record', 'id', 'name', 'status', 'reason', 'detail', 'authority', 'format', 'key', 'counted'] as const),
  ...(['committer', 'email', 'time', 'target'] as const),
];
type Row = Partial<Record<(typeof COLUMNS)[number], string | null>>;

const FORMULA_START = '[=+\\-@＝＋－＠]';
const MONTH_OR_HALF_DAY =
  /\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}|[ap]m\b|(?<=\d)[et](?=[-+\d])/gi;
const STARTS_AS_FORMULA = new RegExp(`^ *(${FORMULA_START}|['#])`);
/** Where lists are separated by semicolons, a spreadsheet starts a new cell there, quotes or not. */
const FORMULA_AFTER_SEMICOLON = new RegExp(`;(?=[ "]*${FORMULA_START})`, 'g');

/** An id such as 1234e567, a version such as 1.10, a date, an amount: a spreadsheet would rewrite it. */
function looksLikeValue(text: string): boolean {
  if (/^ *(true|false) *$/i.test(text)) return true;
  return /\d/.test(text) && !/\p{L}/u.test(text.replace(MONTH_OR_HALF_DAY, ''));
}

/** An apostrophe keeps a cell text. One that is there already gets another, so dropping the first undoes this. */
function cell(value: string): string {
  const text = visible(value).replace(FORMULA_AFTER_SEMICOLON, ";'");
  const guard = STARTS_AS_FORMULA.test(text) || looksLikeValue(text) ? "'" : '';
  return `"${guard}${text.replaceAll('"', '""')}"`;
}

function verdictRow(object: Omit<ObjectReport, 'oid' | 'counted'>): Row {
  const { verdict, reason, authority, format, key } = object;
  return { status: verdict, reason, detail: detailOf(object), authority, format, key };
}

function objectRow(record: string, object: ObjectReport): Row {
  return { record, id: object.oid, counted: object.counted ? 'yes' : 'no', ...verdictRow(object) };
}

function* rowsOf(report: Report, filing: Filing): Generator<Row> {
  yield { record: 'result', status: report.result, detail: report.summary };
  for (const { label, value } of statementsOf(report, filing)) yield { record: 'audit', name: label, detail: value };
  for (const [name, id] of Object.entries(report.scope.tips)) yield { record: 'tip', id, name };
  for (const { digest, kind, role, fingerprint } of report.inputs.keys) {
    yield { record: 'key', id: digest, name: kind, status: role, key: fingerprint };
  }
  for (const detail of report.notChecked) yield { record: 'not-checked', detail };
  for (const { oid, ref, severity, code, message } of report.findings) {
    yield { record: 'finding', id: oid, name: ref, status: severity, reason: code, detail: message };
  }
  for (const tag of report.tags) yield { ...objectRow('tag', tag), name: tag.name, target: tag.target };
  for (const commit of report.commits) {
    const { name: committer, email } = commit.committer;
    yield { ...objectRow('commit', commit), name: commit.subject, committer, email, time: utcTime(commit.time) };
    for (const tag of commit.mergetags ?? []) {
      yield {
        record: 'mergetag',
        id: commit.oid,
        name: tag.name,
        target: tag.target,
        counted: 'no',
        ...verdictRow(tag),
      };
    }
  }
}

/** One table, whose first column says what each row is. Without the byte-order mark, Excel misreads UTF-8. */
export function* csvPieces(report: Report, filing: Filing): Generator<string> {
  yield `\ufeff${COLUMNS.join()}\r\n`;
  for (const row of rowsOf(report, filing))
    yield `${COLUMNS.map((column) => (row[column] ? cell(row[column]) : '')).join()}\r\n`;
}
