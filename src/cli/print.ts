import { once } from 'node:events';
import type { Audit } from '../audit/result.ts';
import { commitReports, reportHead, tagReports } from '../audit/to-report.ts';
import { visible } from '../base/wording.ts';
import { jsonText } from '../evidence/json-text.ts';
import { clearProgress } from './progress.ts';

const SLICE = 5000;

export async function write(text: string): Promise<void> {
  clearProgress();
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

export function printNote(text: string): void {
  clearProgress();
  process.stderr.write(`${visible(text)}\n`);
}
