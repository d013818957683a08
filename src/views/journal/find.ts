import type { Audit } from '../../audit/result.ts';
import type { Finding } from '../../base/finding.ts';
import type { Journal } from '../../shiplog/journal.ts';

/** A journal by the name of any of its copies. */
export function findJournal({ shiplog }: Audit, ref: string): Journal | null {
  return shiplog?.journals.find(({ refs }) => refs.includes(ref)) ?? null;
}

export function findingsOfEntry({ entries, findings }: Journal, position: number): Finding[] {
  return findings.slice(entries[position - 1]?.findingsEnd ?? 0, entries[position]!.findingsEnd);
}

export function countErrors(findings: readonly Finding[]): number {
  return findings.reduce((sum, { severity }) => sum + Number(severity === 'error'), 0);
}
