import { count, grouped } from '../base/wording.ts';
import { type Ruling, type Verdict, VERDICTS } from '../trust/ruling.ts';
import type { Report } from './report.ts';
import type { Audit } from './result.ts';

type Tally = Record<Verdict, number>;

function tally(rulings: readonly Ruling[], included: Uint8Array): Tally {
  const counts = Object.fromEntries(VERDICTS.map((verdict) => [verdict, 0])) as Tally;
  rulings.forEach(({ verdict }, at) => (counts[verdict] += included[at]!));
  return counts;
}

function total(counts: Tally): number {
  return VERDICTS.reduce((sum, verdict) => sum + counts[verdict], 0);
}

/** Of everything in scope. */
export function countsOf({ rulings, coverage, findings }: Audit): Report['counts'] {
  const errors = findings.reduce((sum, { severity }) => sum + Number(severity === 'error'), 0);
  return {
    commits: tally(rulings.commits, coverage.inScope),
    tags: tally(rulings.tags, coverage.tagInScope),
    errors,
    warnings: findings.length - errors,
  };
}

function listed(parts: string[]): string {
  return parts.length > 1 ? `${parts.slice(0, -1).join(', ')} and ${parts.at(-1)}` : (parts[0] ?? '');
}

function passSentence(audit: Audit, commits: number, tags: number): string {
  const { chain, shiplog } = audit;
  const objects = listed(
    [commits > 0 ? count(commits, 'commit') : '', tags > 0 ? count(tags, 'signed tag') : ''].filter(Boolean),
  );
  if (objects === '') {
    if (shiplog) return "The deployment journal is in order under the repository's own policy.";
    return chain?.pinned ? 'Nothing in scope comes after the pinned root.' : 'No commit in scope needed a verdict.';
  }
  const subject = commits + tags === 1 ? `The ${objects.slice(2)}` : `All ${objects}`;
  const signed = `${commits + tags === 1 ? 'is' : 'are'} signed by`;
  if (!chain) return `${subject} ${signed} a trusted key.`;
  if (chain.pinned) return `${subject} after the pinned root ${signed} a key that had authority.`;
  return `${subject} ${signed} a key that had authority, but the root of that authority is not pinned.`;
}

/** The answer in one plain sentence. */
export function summarize(audit: Audit): string {
  const commits = tally(audit.rulings.commits, audit.coverage.counted);
  const tags = { ...tally(audit.rulings.tags, audit.coverage.tagCounted), unsigned: 0 };
  if (audit.result === 'pass') return passSentence(audit, total(commits), total(tags));
  if (audit.findings.some(({ code }) => code === 'root-mismatch'))
    return 'This is not the history whose root was pinned.';

  const [badCommits, badTags] = [total(commits) - commits.trusted, total(tags) - tags.trusted];
  const share = (bad: number, all: number, noun: string): string =>
    bad > 0 ? `${grouped(bad)} of ${count(all, noun)}` : '';
  const bad = listed(
    [share(badCommits, total(commits), 'commit'), share(badTags, total(tags), 'signed tag')].filter(Boolean),
  );
  const { errors } = countsOf(audit);
  const problems = `${count(errors, 'problem')} ${errors === 1 ? 'needs' : 'need'} attention`;
  if (bad === '') return `This history does not pass: ${problems}.`;
  const notTrusted = `${bad} ${badCommits + badTags === 1 ? 'is' : 'are'} not trusted`;
  return `This history does not pass: ${notTrusted}${errors > 0 ? `, and ${problems}` : ''}.`;
}
