import { sha256 } from '@noble/hashes/sha2.js';
import type { CommitReport, ObjectReport, Report, TagReport } from '../audit/report.ts';
import { encodeUtf8, toBase64 } from '../base/bytes.ts';
import type { Finding } from '../base/finding.ts';
import { count, grouped, utcTime, visible } from '../base/wording.ts';
import { VERDICTS } from '../trust/ruling.ts';
import { STYLE } from './html-style.ts';
import { failsAudit, statementsOf } from './statements.ts';

/** Only `markup` makes one from text, so no text reaches the page unescaped. */
class Markup {
  constructor(readonly source: string) {}
}

type Content = Markup | string | number | null;

function sourceOf(content: Content | Content[]): string {
  if (Array.isArray(content)) return content.map(sourceOf).join('');
  if (content instanceof Markup) return content.source;
  return visible(String(content ?? '')).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function markup(parts: TemplateStringsArray, ...contents: (Content | Content[])[]): Markup {
  return new Markup(parts.reduce((source, part, at) => source + sourceOf(contents[at - 1] ?? null) + part));
}

const code = (text: string | null): Markup | null => (text === null ? null : markup`<code>${text}</code>`);
const small = (content: Content): Markup | null => (content === null ? null : markup`<small>${content}</small>`);

function* table<Item>(
  headings: string[],
  items: readonly Item[],
  cells: (item: Item) => (Content | Content[])[],
): Generator<Markup> {
  yield markup`<table><thead><tr>${headings.map((heading) => markup`<th>${heading}</th>`)}</tr></thead><tbody>`;
  for (const item of items) yield markup`<tr>${cells(item).map((cell) => markup`<td>${cell}</td>`)}</tr>`;
  yield markup`</tbody></table>`;
}

function* section<Item>(title: string, ...[headings, items, cells]: Parameters<typeof table<Item>>): Generator<Markup> {
  if (items.length === 0) return;
  yield markup`<h2>${title} (${grouped(items.length)})</h2>`;
  yield* table(headings, items, cells);
}

function verdictCell({ verdict, reason, detail, key }: Omit<ObjectReport, 'oid' | 'counted'>): Content[] {
  return [markup`<strong class="${verdict}">${verdict}</strong> `, code(reason), small(detail), small(code(key))];
}

function commitCells(commit: CommitReport): (Content | Content[])[] {
  const { oid, subject, committer, time, mergetags = [] } = commit;
  const claim = markup`<bdi>${committer.name}</bdi> &lt;${committer.email}&gt;, ${utcTime(time)}`;
  const merged = mergetags.map(({ name, verdict }) => small(`Merges the tag ${name}, which is ${verdict}.`));
  return [code(oid), [markup`<bdi>${subject}</bdi>`, small(claim)], [...verdictCell(commit), ...merged]];
}

function tagCells(tag: TagReport): (Content | Content[])[] {
  const counted = tag.counted ? null : small('It does not count toward the result.');
  return [code(tag.oid), [tag.name, small(code(tag.target))], [...verdictCell(tag), counted]];
}

function findingCells({ severity, code: name, message, oid, ref }: Finding): (Content | Content[])[] {
  return [
    [markup`<strong class="${severity}">${severity}</strong>`, small(code(name))],
    [message, small(code(oid)), small(code(ref))],
  ];
}

function* grounds(report: Report): Generator<Markup> {
  const { counts, notChecked } = report;
  yield* table(['Verdict', 'Commits', 'Tags'], VERDICTS, (verdict) => [
    verdict,
    counts.commits[verdict],
    counts.tags[verdict],
  ]);
  yield markup`<h2>What was not checked</h2><ul>${notChecked.map((line) => markup`<li>${line}</li>`)}</ul>`;
  const statements = statementsOf(report).map(
    ({ label, value }) => markup`<tr><th scope="row">${label}</th><td>${value}</td></tr>`,
  );
  yield markup`<h2>What the result rests on</h2><table>${statements}</table>`;
}

/** These can run to pages, so they follow the findings. */
function* appendices({ scope, inputs, chain }: Report): Generator<Markup> {
  yield* section('Tips', ['Ref', 'Object'], Object.entries(scope.tips), ([ref, oid]) => [ref, code(oid)]);
  yield* section('Keys that were given', ['Role', 'Fingerprint', 'Digest (SHA-256)'], inputs.keys, (key) => [
    [key.role, small(key.kind)],
    code(key.fingerprint),
    code(key.digest),
  ]);
  yield* section('Changes of signers', ['Commit', 'Keys authorised from there on'], chain?.epochs ?? [], (epoch) => [
    code(epoch.commit),
    epoch.keys.length === 0 ? 'None' : epoch.keys.map((key) => markup`<div>${code(key)}</div>`),
  ]);
}

function* outcomes({ findings, commits, tags }: Report): Generator<Markup> {
  const headings = ['Commit', 'What it claims', 'Verdict'];
  const ofSeverity = (wanted: string): Finding[] => findings.filter(({ severity }) => severity === wanted);
  yield* section('Findings', ['Severity', 'Finding'], [...ofSeverity('error'), ...ofSeverity('warning')], findingCells);
  yield* section(
    'Commits that fail the audit',
    headings,
    commits.filter((commit) => failsAudit(commit, 'commit')),
    commitCells,
  );
  yield* section('Tags', ['Tag', 'Name and target', 'Verdict'], tags, tagCells);
  // Folded, so that a printout holds them only if the reader opens them first.
  const folded = [
    [commits.filter(({ verdict }) => verdict === 'trusted'), 'trusted commit', 'trusted commits'],
    [
      commits.filter(({ verdict, counted }) => verdict !== 'trusted' && !counted),
      'other commit, not counted',
      'other commits, not counted',
    ],
  ] as const;
  for (const [group, singular, plural] of folded.filter(([group]) => group.length > 0)) {
    yield markup`<details><summary>${count(group.length, singular, plural)}</summary>`;
    yield* table(headings, group, commitCells);
    yield markup`</details>`;
  }
}

function* page(report: Report): Generator<Markup> {
  const styleHash = toBase64(sha256(encodeUtf8(STYLE)));
  const answer = report.result === 'pass' ? 'Passed' : 'Failed';
  yield markup`<!doctype html><html lang="en"><head><meta charset="utf-8">`;
  yield markup`<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'sha256-${styleHash}'; base-uri 'none'; form-action 'none'">`;
  yield markup`<meta name="viewport" content="width=device-width, initial-scale=1">`;
  yield markup`<title>${answer}: sigtrail audit report</title><style>${new Markup(STYLE)}</style></head>`;
  yield markup`<body><main><h1>sigtrail audit report</h1>`;
  yield markup`<p class="answer ${report.result}"><strong>${answer}.</strong> ${report.summary}</p>`;
  yield* grounds(report);
  yield* outcomes(report);
  yield* appendices(report);
  yield markup`</main></body></html>`;
}

/** One page that loads nothing and runs nothing. */
export function* htmlPieces(report: Report): Generator<string> {
  for (const { source } of page(report)) yield `${source}\n`;
}
