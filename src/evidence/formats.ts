import type { Report } from '../audit/report.ts';
import { csvPieces } from './csv.ts';
import { htmlPieces } from './html.ts';
import { jsonLines, jsonText } from './json-text.ts';
import { sarifPieces } from './sarif.ts';
import type { Filing } from './statements.ts';

function* jsonPieces({ findings, tags, commits, ...head }: Report): Generator<string> {
  yield jsonText(head, 2).slice(0, -'\n}'.length);
  for (const [name, items] of Object.entries({ commits, tags, findings })) {
    yield `,\n  "${name}": `;
    yield* jsonLines(items, '  ');
  }
  yield '\n}\n';
}

type Writer = (report: Report, filing: Filing) => Iterable<string>;

const WRITERS = { json: jsonPieces, csv: csvPieces, sarif: sarifPieces, html: htmlPieces } satisfies Record<
  string,
  Writer
>;
const PIECE_CHARACTERS = 2 ** 18;

export type ReportFormat = keyof typeof WRITERS;

/** The text in pieces, since that of a million commits is longer than a string can be. */
export function* exportPieces(report: Report, format: ReportFormat, filing: Filing = {}): Generator<string> {
  let piece = '';
  for (const text of (WRITERS[format] as Writer)(report, filing)) {
    piece += text;
    if (piece.length < PIECE_CHARACTERS) continue;
    yield piece;
    piece = '';
  }
  yield piece;
}

export function exportReport(report: Report, format: ReportFormat, filing: Filing = {}): string {
  return [...exportPieces(report, format, filing)].join('');
}
