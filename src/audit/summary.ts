import { count, grouped, listed } from '../base/wording.ts';
import type { Ruling } from '../trust/ruling.ts';
import { answerOf, isProblem, unmadeChecks } from './answer.ts';
import { noVerdicts } from './audit-index.ts';
import { figuresOf, type Tally, total } from './figures.ts';
import type { Report } from './report.ts';
import type { Audit } from './result.ts';
import { filesDifferences, filesSentence } from './shipped-files.ts';

function tally(rulings: readonly Ruling[], included: Uint8Array): Tally {
  const counts = noVerdicts();
  rulings.forEach(({ verdict }, at) => (counts[verdict] += included[at]!));
  return counts;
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

function countedRulings({ rulings, coverage }: Audit): Ruling[] {
  const tags = rulings.tags.filter(({ verdict }, at) => coverage.tagCounted[at] && verdict !== 'unsigned');
  return rulings.commits.filter((_, at) => coverage.counted[at]).concat(tags);
}

/** What counts, as the subject of a sentence. At a weaker level it must not read as the whole history. */
function subjectOf(audit: Audit, commits: number, tags: number): string {
  const { history, coverage, request } = audit;
  if (commits === 0 && tags === 1) {
    const isIt = (at: number): boolean =>
      coverage.tagCounted[at] === 1 && audit.rulings.tags[at]!.verdict !== 'unsigned';
    return `The tag ${history.tags.find((_, at) => isIt(at))!.name}`;
  }
  const noun =
    request.level === 'tip' ? 'newest commit' : request.level === 'merges' ? 'first-parent commit' : 'commit';
  const objects = listed(
    [commits > 0 ? count(commits, noun) : '', tags > 0 ? count(tags, 'signed tag') : ''].filter(Boolean),
  );
  return commits + tags === 1 ? `The ${objects.slice(2)}` : `All ${objects}`;
}

function signedBy(audit: Audit, rulings: readonly Ruling[]): string {
  const { chain, request } = audit;
  const byForge = rulings.filter(({ forge }) => forge !== null);
  const forges = listed([...new Set(byForge.map(({ forge }) => forge!))]);
  if (byForge.length === rulings.length) return `${forges} on someone's behalf, and by no maintainer's own key`;
  const share = byForge.length > 0 ? `, ${grouped(byForge.length)} of them by ${forges} on someone's behalf` : '';
  if (request.minSigners !== null && request.minSigners > 1)
    return `trusted keys, with ${request.minSigners} signers for each release${share}`;
  if (!chain) return `a trusted key${share}`;
  return `a key that had authority${share}${chain.pinned ? '' : ', but the root of that authority is not pinned'}`;
}

function passSentence(audit: Audit): string {
  const { chain, shiplog } = audit;
  const { counted, apart } = figuresOf(audit);
  const [commits, tags] = [total(counted.commits), total(counted.tags)];
  if (commits + tags === 0) {
    if (shiplog) return "The deployment journal is in order under the repository's own policy.";
    return chain?.pinned ? 'Nothing in scope comes after the pinned root.' : 'No commit in scope needed a verdict.';
  }
  const clean = apart.commits['clean-merge'];
  const where = chain?.pinned && commits > 0 ? ' after the pinned root' : '';
  const merges = clean > 0 ? `; ${count(clean, 'other merge adds', 'other merges add')} nothing` : '';
  const verb = commits + tags === 1 ? 'is' : 'are';
  return `${subjectOf(audit, commits, tags)}${where} ${verb} signed by ${signedBy(audit, countedRulings(audit))}${merges}.`;
}

function share(bad: number, all: number, noun: string): string {
  if (bad === 0) return '';
  return all === 1 ? `the one ${noun} that counts` : `${grouped(bad)} of ${count(all, noun)}`;
}

function notTrusted(audit: Audit): string {
  const { commits, tags } = figuresOf(audit).counted;
  const [badCommits, badTags] = [total(commits) - commits.trusted, total(tags) - tags.trusted];
  const parts = [share(badCommits, total(commits), 'commit'), share(badTags, total(tags), 'signed tag')];
  const verb = badCommits + badTags === 1 ? 'is' : 'are';
  return badCommits + badTags === 0 ? '' : `${listed(parts.filter(Boolean))} ${verb} not trusted`;
}

/** What stands between this audit and a pass, the most basic first. */
function lacks(audit: Audit): string[] {
  const { commits, tags } = figuresOf(audit).counted;
  const codes = new Set(audit.findings.filter(({ severity }) => severity === 'error').map(({ code }) => code));
  if (audit.repository.shallow.size > 0 && codes.has('missing-object'))
    return ['this is a shallow clone, which lacks part of the history'];
  if (codes.has('missing-object') && audit.repository.notices.some(({ code }) => code === 'bundle-prerequisites'))
    return ['this is an incremental bundle, which lacks part of the history'];
  if (codes.has('missing-object') || codes.has('bundle-prerequisites')) return ['part of the history is absent'];
  const [untrusted, unchecked] = [commits.untrusted + tags.untrusted, commits.unverifiable + tags.unverifiable];
  const byForge = countedRulings(audit).filter(({ reason }) => reason === 'forge-key');
  const forges = listed([...new Set(byForge.map(({ forge }) => forge!))]);
  const unvouched = untrusted - byForge.length;
  const lines = [
    commits.unsigned > 0 &&
      `${share(commits.unsigned, total(commits), 'commit')} ${commits.unsigned === 1 ? 'is' : 'are'} unsigned`,
    unvouched > 0 &&
      `${count(unvouched, 'good signature is by a key', 'good signatures are by keys')} that nobody has vouched for`,
    byForge.length > 0 &&
      `${count(byForge.length, 'signature was', 'signatures were')} made by ${forges} on someone's behalf`,
    unchecked > 0 && `${count(unchecked, 'signature')} could not be checked`,
    codes.has('requirement-not-met') && untrusted + unchecked === 0 && 'a required tag is lacking',
    codes.has('root-not-pinned') && 'the root is not pinned',
    ...unmadeChecks(codes),
  ];
  return lines.filter((line) => line !== false);
}

/** The answer in one plain sentence. */
export function summarize(audit: Audit): string {
  const answer = answerOf(audit);
  const { files } = audit;
  if (answer === 'passes') return files ? `${passSentence(audit)} ${filesSentence(files)}` : passSentence(audit);
  if (answer === 'unproven') return `Not proven yet: ${listed(lacks(audit)) || 'part of the history is absent'}.`;
  if (audit.findings.some(({ code }) => code === 'root-mismatch'))
    return 'This is not the history whose root was pinned.';
  const problems = audit.findings.filter((each) => isProblem(each) && !each.code.startsWith('file-')).length;
  const attention = problems > 0 ? `${count(problems, 'problem needs', 'problems need')} attention` : '';
  const faults = [notTrusted(audit), attention].filter(Boolean).join(', and ');
  const differences = files && filesDifferences(files);
  const sentences = [(faults || !differences) && `This history does not pass: ${faults}.`, differences];
  return sentences.filter(Boolean).join(' ');
}
