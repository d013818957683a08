import { once } from 'node:events';
import type { ObjectReport } from '../audit/report.ts';
import type { Audit } from '../audit/result.ts';
import { commitReports, reportHead, tagReports } from '../audit/to-report.ts';
import type { Finding } from '../base/finding.ts';
import { count, grouped, shortOid, visible } from '../base/wording.ts';
import { jsonText } from '../evidence/json-text.ts';
import { VERDICTS } from '../trust/ruling.ts';

const SLICE = 5000;
const EXAMPLES = 5;
const GROUPS = 20;

export async function write(text: string): Promise<void> {
  if (!process.stdout.write(text)) await once(process.stdout, 'drain');
}

async function writeList(name: string, slice: (start: number, end: number) => unknown[]): Promise<void> {
  await write(`,\n"${name}":[`);
  for (let start = 0, items = slice(0, SLICE); items.length > 0; items = slice((start += SLICE), start + SLICE)) {
    await write(`${start > 0 ? ',' : ''}\n${items.map((item) => jsonText(item)).join(',\n')}`);
  }
  await write(']');
}

/** In slices, one object a line: a million commits do not fit in one string. */
export async function printJson(audit: Audit): Promise<void> {
  const tags = tagReports(audit);
  await write(jsonText(reportHead(audit)).slice(0, -1));
  await writeList('commits', (start, end) => commitReports(audit, start, end));
  await writeList('tags', (start, end) => tags.slice(start, end));
  await writeList('findings', (start, end) => audit.findings.slice(start, end));
  await write('}\n');
}

/** Counts things by cause, and keeps a few of each to show. */
class Groups {
  private readonly groups = new Map<string, { total: number; examples: string[] }>();

  add(heading: string, example: () => string): void {
    const group = this.groups.get(heading) ?? { total: 0, examples: [] };
    if (group.total++ < EXAMPLES) group.examples.push(example());
    this.groups.set(heading, group);
  }

  lines(title: string): string[] {
    const shown = [...this.groups]
      .slice(0, GROUPS)
      .flatMap(([heading, { total, examples }]) => [
        `  ${heading} (${grouped(total)})`,
        ...examples.map((example) => `    ${example}`),
        ...(total > EXAMPLES ? [`    and ${grouped(total - EXAMPLES)} more`] : []),
      ]);
    const rest =
      this.groups.size > GROUPS ? [`  and ${count(this.groups.size - GROUPS, 'more cause')}; --json lists all`] : [];
    return shown.length > 0 ? ['', title, ...shown, ...rest] : [];
  }
}

function notTrusted(audit: Audit): string[] {
  const groups = new Groups();
  const add = ({ oid, verdict, reason, key, detail, counted }: ObjectReport, name: string): void => {
    if (!counted || verdict === 'trusted') return;
    const heading = reason === null ? verdict : `${verdict}, ${reason}${key ? `, key ${key}` : ''}: ${detail}`;
    groups.add(heading, () => `${shortOid(oid)} ${name}`);
  };
  for (let start = 0; start < audit.history.size; start += SLICE) {
    for (const commit of commitReports(audit, start, start + SLICE)) add(commit, commit.subject);
  }
  for (const tag of tagReports(audit)) if (tag.verdict !== 'unsigned') add(tag, `tag ${tag.name}`);
  return groups.lines('Not trusted');
}

function findingLines(findings: readonly Finding[], severity: Finding['severity'], title: string): string[] {
  const groups = new Groups();
  for (const { code, oid, ref, message, ...rest } of findings) {
    if (rest.severity === severity)
      groups.add(code, () => [oid && shortOid(oid), ref, message].filter(Boolean).join(' '));
  }
  return groups.lines(title);
}

export function summaryText(audit: Audit): string {
  const { result, summary, counts, chain, inputs, changes, notChecked } = reportHead(audit);
  const tally = (of: typeof counts.commits): string =>
    VERDICTS.filter((verdict) => of[verdict] > 0)
      .map((verdict) => `${grouped(of[verdict])} ${verdict}`)
      .join(', ') || 'none';
  const keys = (role: string): number => inputs.keys.filter((key) => key.role === role).length;
  const lines = [
    `${result.toUpperCase()}  ${summary}`,
    '',
    `  Commits  ${tally(counts.commits)}`,
    `  Tags     ${tally(counts.tags)}`,
    `  Keys     ${keys('trusted')} trusted, ${count(keys('revoked'), 'revocation')}`,
    `  Root     ${chain ? `${chain.did} (${chain.pinned ? 'pinned' : 'NOT pinned'}, ${count(chain.epochs.length, 'epoch')})` : 'no chain'}`,
    ...(changes ? [`  New      ${count(changes.newCommits, 'commit')}, ${count(changes.newRefs.length, 'ref')}`] : []),
    ...notTrusted(audit),
    ...findingLines(audit.findings, 'error', 'Errors'),
    ...findingLines(audit.findings, 'warning', 'Warnings'),
    '',
    'Not checked',
    ...notChecked.map((line) => `  ${line}`),
  ];
  return `${lines.map(visible).join('\n')}\n`;
}

export function printNote(text: string): void {
  process.stderr.write(`${visible(text)}\n`);
}
