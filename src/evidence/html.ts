import { sha256 } from '@noble/hashes/sha2.js';
import { ANSWER_TITLES } from '../audit/answer.ts';
import { apartParts, total } from '../audit/figures.ts';
import { headlineOf } from '../audit/headline.ts';
import type { CommitReport, ObjectReport, Report, TagReport } from '../audit/report.ts';
import type { SignerUse } from '../audit/signer-uses.ts';
import { encodeUtf8, toBase64 } from '../base/bytes.ts';
import type { Finding } from '../base/finding.ts';
import { count, grouped, utcDate, utcTime } from '../base/wording.ts';
import { VERDICTS } from '../trust/ruling.ts';
import { chainPieces } from './html-chain.ts';
import { STYLE } from './html-style.ts';
import { code, type Content, Markup, markup, section, small, table } from './markup.ts';
import { detailOf, failsAudit, type Filing, statementsOf } from './statements.ts';

const PRINTED_ROWS = 25;

function verdictCell(object: Omit<ObjectReport, 'oid' | 'counted'>): Content[] {
  const { verdict, reason, key } = object;
  return [
    markup`<strong class="${verdict}">${verdict}</strong> `,
    code(reason),
    small(detailOf(object)),
    small(code(key)),
  ];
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

function signerCells({ key, name, isClaim, identity, forge, objects, trusted, first, last }: SignerUse): Content[][] {
  const standing = forge ? "A forge, signing on someone's behalf" : isClaim ? 'The name is self-claimed' : null;
  return [
    [markup`<bdi>${name}</bdi>`, small(standing)],
    [identity ? `An identity, certified on the word of ${identity.issuer}` : code(key)],
    [`${grouped(trusted)} of ${grouped(objects)} trusted`, small(`${utcDate(first)} to ${utcDate(last)}`)],
  ];
}

/** What counts, then the rest, then their sum. A report of version 0.1.0 has only the last. */
function* figureTable({ figures, counts }: Report): Generator<Markup> {
  const { commits, tags } = figures?.counted ?? counts;
  const rows: [string, number, number][] = VERDICTS.map((verdict) => [verdict, commits[verdict], tags[verdict]]);
  const shown = rows.filter(([verdict, ...amounts]) => verdict === 'trusted' || amounts.some((amount) => amount > 0));
  if (figures) {
    shown.push(['All that count', total(commits), total(tags)]);
    shown.push(['Not counted', total(figures.apart.commits), total(figures.apart.tags)]);
  }
  shown.push(['All in scope', total(counts.commits), total(counts.tags)]);
  yield markup`<h2>Figures</h2>`;
  yield* table(['Verdict', 'Commits', 'Tags'], shown, ([label, ...amounts]) => [label, ...amounts.map(grouped)]);
  const apart = figures ? apartParts(figures) : [];
  if (apart.length > 0) yield markup`<p>Not counted: ${apart.join('; ')}.</p>`;
}

function* grounds(report: Report, filing: Filing): Generator<Markup> {
  const statements = statementsOf(report, filing).map(
    ({ label, value }) => markup`<tr><th scope="row">${label}</th><td>${value}</td></tr>`,
  );
  yield markup`<table>${statements}</table>`;
  yield* figureTable(report);
  yield* section('Who signed what counts', ['Signer', 'Key', 'Signatures'], report.signers ?? [], signerCells);
  yield markup`<h2>What was not checked</h2><ul>${report.notChecked.map((line) => markup`<li>${line}</li>`)}</ul>`;
  yield* chainPieces(report.chain);
}

/** The first rows are printed. The rest are folded, and are printed only if the reader opens them first. */
function* longSection<Item>(
  title: string,
  ...[headings, items, cells]: Parameters<typeof table<Item>>
): Generator<Markup> {
  if (items.length <= PRINTED_ROWS) return yield* section(title, headings, items, cells);
  yield markup`<h2>${title} (${grouped(items.length)})</h2>`;
  yield* table(headings, items.slice(0, PRINTED_ROWS), cells);
  yield markup`<details><summary>${grouped(items.length - PRINTED_ROWS)} more</summary>`;
  yield* table(headings, items.slice(PRINTED_ROWS), cells);
  yield markup`</details>`;
}

/** These can run to pages, so they follow the findings. */
function* appendices({ scope, inputs }: Report): Generator<Markup> {
  yield* longSection('Tips', ['Ref', 'Object'], Object.entries(scope.tips), ([ref, oid]) => [ref, code(oid)]);
  yield* section('Keys that were given', ['Role', 'Fingerprint', 'Digest (SHA-256)'], inputs.keys, (key) => [
    [key.role, small(key.kind)],
    code(key.fingerprint),
    code(key.digest),
  ]);
}

function* outcomes({ findings, commits, tags }: Report): Generator<Markup> {
  const headings = ['Commit', 'What it claims', 'Verdict'];
  const ofSeverity = (wanted: string): Finding[] => findings.filter(({ severity }) => severity === wanted);
  yield* longSection(
    'Findings',
    ['Severity', 'Finding'],
    [...ofSeverity('error'), ...ofSeverity('warning')],
    findingCells,
  );
  const failing = commits.filter((commit) => failsAudit(commit, 'commit'));
  yield* longSection('Commits that are not trusted', headings, failing, commitCells);
  yield* longSection('Tags', ['Tag', 'Name and target', 'Verdict'], tags, tagCells);
  // Folded, so that a printout holds them only if the reader opens them first.
  const folded = [
    [commits.filter(({ verdict, counted }) => verdict === 'trusted' && counted), 'trusted commit', 'trusted commits'],
    [commits.filter(({ counted }) => !counted), 'commit that does not count', 'commits that do not count'],
  ] as const;
  for (const [group, singular, plural] of folded.filter(([group]) => group.length > 0)) {
    yield markup`<details><summary>${count(group.length, singular, plural)}</summary>`;
    yield* table(headings, group, commitCells);
    yield markup`</details>`;
  }
}

function* page(report: Report, filing: Filing): Generator<Markup> {
  const styleHash = toBase64(sha256(encodeUtf8(STYLE)));
  const answer = report.answer ?? (report.result === 'pass' ? 'passes' : 'problems');
  const title = filing.name ? `Audit of ${filing.name}` : 'sigtrail audit report';
  yield markup`<!doctype html><html lang="en"><head><meta charset="utf-8">`;
  yield markup`<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'sha256-${styleHash}'; base-uri 'none'; form-action 'none'">`;
  yield markup`<meta name="viewport" content="width=device-width, initial-scale=1">`;
  yield markup`<title>${ANSWER_TITLES[answer]}: ${title}</title><style>${new Markup(STYLE)}</style></head>`;
  yield markup`<body><main><h1><bdi>${title}</bdi></h1>`;
  yield markup`<p class="answer ${answer}"><strong>${ANSWER_TITLES[answer]}.</strong> ${headlineOf(report)}</p>`;
  yield* grounds(report, filing);
  yield* outcomes(report);
  yield* appendices(report);
  yield markup`</main></body></html>`;
}

/** One page that loads nothing and runs nothing. */
export function* htmlPieces(report: Report, filing: Filing): Generator<string> {
  for (const { source } of page(report, filing)) yield `${source}\n`;
}
