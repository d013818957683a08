import type { Audit } from '../../audit/result.ts';
import type { Oid } from '../../git/repository.ts';
import type { DeployedVerdict } from '../../shiplog/deployed.ts';
import type { Entry, Journal } from '../../shiplog/journal.ts';
import type { Verdict } from '../../trust/ruling.ts';
import { isShipped, type ShippedAnswer, shippedAnswer } from './answer.ts';
import { countErrors, findingsOfEntry, findJournal } from './find.ts';
import { type Selection, selects } from './selection.ts';

const PAGE_SIZE = 50;
const CHOICES = 200;

export interface TimelineFilter extends Selection {
  /** `errors`: entries with an error. `unproven`: those that shipped a commit that is not trusted. The answer ignores it. */
  only?: string;
}

export interface TimelineRow extends Pick<
  Entry,
  'seq' | 'time' | 'service' | 'status' | 'artifact' | 'reason' | 'repoHead'
> {
  oid: Oid;
  /** The first line of the deployed commit's message, if the audit read it. */
  subject: string | null;
  author: string;
  verdict: Verdict;
  deployed: DeployedVerdict;
  errors: number;
  warnings: number;
}

export interface Timeline {
  answer: ShippedAnswer;
  /** Newest first. */
  rows: TimelineRow[];
  matching: number;
  /** From 1. */
  page: number;
  pages: number;
  choices: Record<'service' | 'status' | 'author', string[]>;
}

function mostCommon(values: (string | null)[]): string[] {
  const counts = new Map<string, number>();
  for (const value of values) if (value) counts.set(value, (counts.get(value) ?? 0) + 1);
  const common = [...counts].sort((a, b) => b[1] - a[1]).slice(0, CHOICES);
  return common.map(([value]) => value).sort();
}

function matchingPositions(audit: Audit, journal: Journal, filter: TimelineFilter): number[] {
  const isSelected = selects(audit, filter);
  const matches = (entry: Entry, position: number): boolean =>
    isSelected(entry) &&
    (filter.only !== 'errors' || countErrors(findingsOfEntry(journal, position)) > 0) &&
    (filter.only !== 'unproven' || (isShipped(entry) && entry.deployed !== 'trusted'));
  return [...journal.entries.keys()].filter((position) => matches(journal.entries[position]!, position)).reverse();
}

export function rowOf({ history, rulings }: Audit, journal: Journal, position: number): TimelineRow {
  const { commit, seq, time, service, status, artifact, reason, repoHead, deployed } = journal.entries[position]!;
  const findings = findingsOfEntry(journal, position);
  const errors = countErrors(findings);
  return {
    seq,
    time,
    service,
    status,
    artifact,
    reason,
    repoHead,
    subject: history.subjects[history.indexOf(repoHead ?? '')] ?? null,
    deployed,
    errors,
    oid: history.oids[commit]!,
    author: history.authors[commit]!.email,
    verdict: rulings.commits[commit]!.verdict,
    warnings: findings.length - errors,
  };
}

export function journalTimeline(audit: Audit, ref: string, filter: TimelineFilter, wanted: number): Timeline | null {
  const journal = findJournal(audit, ref);
  if (!journal) return null;
  const { entries } = journal;
  const positions = matchingPositions(audit, journal, filter);
  const pages = Math.max(Math.ceil(positions.length / PAGE_SIZE), 1);
  const page = Math.min(Math.max(Math.trunc(wanted) || 1, 1), pages);
  return {
    answer: shippedAnswer(audit, journal, filter),
    rows: positions.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE).map((at) => rowOf(audit, journal, at)),
    matching: positions.length,
    page,
    pages,
    choices: {
      service: mostCommon(entries.map(({ service }) => service)),
      status: mostCommon(entries.map(({ status }) => status)),
      author: mostCommon(entries.map(({ commit }) => audit.history.authors[commit]!.email)),
    },
  };
}
