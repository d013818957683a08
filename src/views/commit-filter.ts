import type { Audit } from '../audit/result.ts';
import { SigtrailError } from '../base/errors.ts';
import type { CommitIndex } from '../git/history.ts';
import type { Person } from '../git/ident.ts';
import { keyOf } from '../signatures/check.ts';
import { VERDICTS } from '../trust/ruling.ts';
import { signerName } from '../audit/signer-names.ts';
import { listedCommits } from '../audit/audit-index.ts';
import { CommitGraph } from './commit-graph.ts';
import { perAudit } from '../audit/per-audit.ts';

/** As in the page's address. An empty value filters nothing. */
export interface CommitFilter {
  /** A verdict, or `not-trusted`. */
  verdict?: string;
  reason?: string;
  /** Only commits whose verdicts decide the result. */
  counted?: string;
  /** Part of a key's fingerprint, or of a signer's identity. */
  signer?: string;
  ref?: string;
  /** UTC days, both included. */
  from?: string;
  to?: string;
  /** Words to find in the subject, the names and the emails, or the start of an id. */
  q?: string;
}

export interface Selection {
  commits: Int32Array;
  /** Null where a filter leaves gaps between commits. */
  graph: CommitGraph | null;
}

type Test = (commit: CommitIndex) => boolean;

const DAY = 86_400;

function startOfDay(day: string): number {
  const time = Date.parse(`${day}T00:00:00Z`);
  if (Number.isNaN(time)) throw new SigtrailError('bad-argument', `"${day}" is not a date.`, 'Write it as 2025-01-31.');
  return time / 1000;
}

function verdictTest({ rulings }: Audit, verdict: string): Test {
  if (verdict === 'not-trusted') return (commit) => rulings.commits[commit]!.verdict !== 'trusted';
  if (VERDICTS.some((known) => known === verdict)) return (commit) => rulings.commits[commit]!.verdict === verdict;
  throw new SigtrailError('bad-argument', `There is no verdict "${verdict}".`, 'Clear the filters.');
}

function wordTest({ history }: Audit, word: string): Test {
  const people = new Map<Person, boolean>();
  const names = (person: Person): boolean => {
    if (!people.has(person)) people.set(person, `${person.name} ${person.email}`.toLowerCase().includes(word));
    return people.get(person)!;
  };
  return (commit) =>
    (word.length >= 4 && history.oids[commit]!.startsWith(word)) ||
    names(history.authors[commit]!) ||
    names(history.committers[commit]!) ||
    history.subjects[commit]!.toLowerCase().includes(word);
}

function signerTest(audit: Audit, wanted: string): Test {
  return (commit) => {
    const check = audit.signatures.commits[commit] ?? null;
    return Boolean(signerName(audit, check)?.includes(wanted) || keyOf(check)?.includes(wanted));
  };
}

function testsOf(audit: Audit, { verdict, reason, counted, signer, from, to, q = '' }: CommitFilter): Test[] {
  const times = audit.history.committerTimes;
  const tests: Test[] = [];
  if (verdict) tests.push(verdictTest(audit, verdict));
  if (reason) tests.push((commit) => audit.rulings.commits[commit]!.reason === reason);
  if (counted) tests.push((commit) => audit.coverage.counted[commit] === 1);
  if (signer) tests.push(signerTest(audit, signer));
  if (from || to) {
    const [earliest, end] = [from ? startOfDay(from) : -Infinity, to ? startOfDay(to) + DAY : Infinity];
    tests.push((commit) => times[commit]! >= earliest && times[commit]! < end);
  }
  for (const word of q.toLowerCase().match(/\S+/g) ?? []) tests.push(wordTest(audit, word));
  return tests;
}

function reachedBy({ history, coverage }: Audit, ref: string): Uint8Array {
  const names = ['', 'refs/', 'refs/heads/', 'refs/tags/', 'refs/remotes/'].map((prefix) => prefix + ref);
  const name = names.find((full) => history.tips.has(full));
  if (!name) throw new SigtrailError('unknown-ref', `No ref "${ref}" is in this audit.`, 'Choose one from the list.');
  return history.reachableFrom([history.tips.get(name)!]).map((reached, commit) => reached & coverage.inScope[commit]!);
}

function select(audit: Audit, filter: CommitFilter): Selection {
  const tests = testsOf(audit, filter);
  const listed = filter.ref ? reachedBy(audit, filter.ref) : audit.coverage.inScope;
  const commits = listedCommits(audit).filter((commit) => listed[commit] && tests.every((test) => test(commit)));
  const graph = tests.length > 0 ? null : new CommitGraph(audit.history, commits, listed, audit.mainLine.tip);
  return { commits, graph };
}

const everything = perAudit((audit) => select(audit, {}));
const latest = perAudit((): { key?: string; selection?: Selection } => ({}));

/** Scrolling asks for one filter again and again, so the latest answer is kept. */
export function selectCommits(audit: Audit, filter: CommitFilter): Selection {
  if (Object.values(filter).every((value) => !value)) return everything(audit);
  const kept = latest(audit);
  const key = JSON.stringify(filter);
  if (kept.key !== key) Object.assign(kept, { selection: select(audit, filter), key });
  return kept.selection!;
}
