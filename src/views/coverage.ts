import type { Audit } from '../audit/result.ts';
import type { Verdict } from '../trust/ruling.ts';
import { listedCommits, noVerdicts } from '../audit/audit-index.ts';

const DAY_MS = 86_400_000;
const MOST_PERIODS = 60;
/** Times are self-claimed. One absurd claim must not flatten the chart. */
const [EARLIEST, LATEST] = [Date.UTC(1971, 0, 1), Date.UTC(2100, 0, 1)];

export interface Period {
  /** UTC days, both included. */
  from: string;
  to: string;
  label: string;
  verdicts: Record<Verdict, number>;
}

export interface CoverageOverTime {
  unit: string;
  periods: Period[];
  /** Commits whose time is in no period. */
  undated: number;
}

interface Unit {
  name: string;
  /** Periods are numbered in a row. */
  numberOf(time: number): number;
  startOf(period: number): number;
  labelLength: number;
}

function days(name: string, length: number): Unit {
  const monday = 4 * DAY_MS;
  return {
    name,
    numberOf: (time) => Math.floor((time - monday) / (length * DAY_MS)),
    startOf: (period) => monday + period * length * DAY_MS,
    labelLength: 10,
  };
}

function months(name: string, length: number, labelLength: number): Unit {
  return {
    name,
    numberOf: (time) => Math.floor((new Date(time).getUTCFullYear() * 12 + new Date(time).getUTCMonth()) / length),
    startOf: (period) => Date.UTC(Math.floor((period * length) / 12), (period * length) % 12),
    labelLength,
  };
}

const YEARS = months('year', 12, 4);
const UNITS = [days('day', 1), days('week', 7), months('month', 1, 7), months('quarter', 3, 7)];

function dayOf(time: number): string {
  return new Date(time).toISOString().slice(0, 10);
}

/** Of the project's own commits: shiplog's are left out. */
export function coverageOverTime(audit: Audit): CoverageOverTime {
  const byDay = new Map<number, Record<Verdict, number>>();
  let undated = 0;
  for (const commit of listedCommits(audit)) {
    if (audit.coverage.shiplogOnly[commit]) continue;
    const day = Math.floor((audit.history.committerTimes[commit]! * 1000) / DAY_MS) * DAY_MS;
    if (!(day >= EARLIEST && day < LATEST)) {
      undated++;
      continue;
    }
    if (!byDay.has(day)) byDay.set(day, noVerdicts());
    byDay.get(day)![audit.rulings.commits[commit]!.verdict]++;
  }
  if (byDay.size === 0) return { unit: YEARS.name, periods: [], undated };

  const dated = [...byDay.keys()].sort((a, b) => a - b);
  const span = ({ numberOf }: Unit): number => numberOf(dated.at(-1)!) - numberOf(dated[0]!) + 1;
  const unit = UNITS.find((candidate) => span(candidate) <= MOST_PERIODS) ?? YEARS;
  const first = unit.numberOf(dated[0]!);
  const periods = Array.from({ length: span(unit) }, (_, at): Period => {
    const [from, to] = [dayOf(unit.startOf(first + at)), dayOf(unit.startOf(first + at + 1) - 1)];
    return { from, to, label: from.slice(0, unit.labelLength), verdicts: noVerdicts() };
  });
  for (const [day, verdicts] of byDay) {
    const period = periods[unit.numberOf(day) - first]!;
    for (const [verdict, amount] of Object.entries(verdicts)) period.verdicts[verdict as Verdict] += amount;
  }
  return { unit: unit.name, periods, undated };
}
