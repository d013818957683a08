import type { Audit } from '../../audit/result.ts';
import { visible } from '../../base/wording.ts';
import type { Entry } from '../../shiplog/journal.ts';

const DAY = 86_400;

/** Which deployments a question is about. An empty or absent value lets every entry through. */
export interface Selection {
  service?: string;
  status?: string;
  author?: string;
  /** Days in UTC, as 2025-01-31; both are included. */
  from?: string;
  to?: string;
}

/** An unreadable day is NaN, which no time is before or after. */
function startOf(day = ''): number {
  return /^\d{4}-\d\d-\d\d$/.test(day) ? Date.parse(day) / 1000 : NaN;
}

export function selects(
  { history }: Audit,
  { service, status, author, from, to }: Selection,
): (entry: Entry) => boolean {
  const [start, end] = [startOf(from), startOf(to) + DAY];
  return (entry) =>
    (!service || entry.service === service) &&
    (!status || entry.status === status) &&
    (!author || history.authors[entry.commit]!.email === author) &&
    !(entry.time < start || entry.time >= end);
}

/** What follows "deployments" in a sentence: "of api to prod from 2025-01-01 to 2025-03-31". */
export function describeSelection(env: string, { service, status, author, from, to }: Selection): string {
  const [hasFrom, hasTo] = [from, to].map((day) => !Number.isNaN(startOf(day)));
  const parts = [
    service && `of ${service}`,
    `to ${env}`,
    author && `by ${author}`,
    status && `with status ${status}`,
    hasFrom && `${hasTo ? 'from' : 'since'} ${from}`,
    hasTo && `${hasFrom ? 'to' : 'up to'} ${to}`,
  ];
  return visible(parts.filter(Boolean).join(' '));
}
