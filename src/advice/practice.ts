import { listedCommits, listedTags } from '../audit/audit-index.ts';
import { perAudit } from '../audit/per-audit.ts';
import type { Audit } from '../audit/result.ts';
import { count, grouped, utcMonth } from '../base/wording.ts';
import { type CommitIndex, NO_COMMIT } from '../git/history.ts';
import { shortRef } from '../git/ref-kind.ts';
import type { Check } from '../signatures/check.ts';
import { lastToReach } from './ladder.ts';
import { releasesOf, signedRun } from './releases.ts';
import { type Objects, signerUses } from '../audit/signer-uses.ts';

/** Fewer in a row are chance, not a practice. */
const LEAST_RUN = 3;

type Run = readonly CommitIndex[];

function byWhom(audit: Audit, objects: Partial<Objects>): string {
  const uses = signerUses(audit, { commits: [], tags: [], ...objects });
  const people = uses.filter(({ forge }) => forge === null);
  const [one, several] = people.some(({ identity }) => identity !== null) ? ['signer', 'signers'] : ['key', 'keys'];
  const keys =
    people.length === 0 ? [] : [people.length === 1 ? `one ${one}` : `one of ${grouped(people.length)} ${several}`];
  const parts = [...keys, ...new Set(uses.flatMap(({ forge }) => forge ?? []))];
  return parts.length > 0 ? ` by ${parts.join(' or ')}` : '';
}

function aboutReleases(audit: Audit): string[] {
  const releases = releasesOf(audit);
  const [run, signed] = [signedRun(releases), releases.filter(({ signedTag }) => signedTag !== null)];
  const by = (some: typeof releases): string => byWhom(audit, { tags: some.map(({ signedTag }) => signedTag!) });
  if (releases.length === 0) return [];
  if (releases.length === 1)
    return [`The tag ${shortRef(releases[0]!.ref)} is ${run[0] ? `signed${by(run)}` : 'not signed'}.`];
  if (run.length === releases.length)
    return [`${run.length === 2 ? 'Both' : `All ${grouped(run.length)}`} tags are signed${by(run)}.`];
  if (run.length >= LEAST_RUN) return [`Every release since ${utcMonth(run.at(-1)!.time)} is signed${by(run)}.`];
  if (signed.length === 0) return [`None of the ${count(releases.length, 'tag')} is signed.`];
  const share = `${grouped(signed.length)} of ${count(releases.length, 'tag')} ${signed.length === 1 ? 'is' : 'are'}`;
  return [`${share} signed${by(signed)}${run.length === 0 ? ', but not the newest' : ''}.`];
}

function aboutMainLine(audit: Audit): string[] {
  const { history, rulings, request, mainLine } = audit;
  if (mainLine.tip === NO_COMMIT || !request.readsHistory) return [];
  const name = shortRef(mainLine.ref ?? 'HEAD');
  const isSigned = (commit: CommitIndex): boolean => rulings.commits[commit]!.verdict !== 'unsigned';
  const line = history.firstParentLine(mainLine.tip);
  const after = (commit: CommitIndex): Run => (commit === NO_COMMIT ? line : line.slice(line.indexOf(commit) + 1));
  const newest = (holds: (commit: CommitIndex) => boolean): Run =>
    after(line.findLast((at) => !holds(at)) ?? NO_COMMIT);
  const since = (run: Run): string =>
    run.length === line.length ? '' : ` since ${utcMonth(history.committerTimes[run[0]!]!)}`;
  const isPractice = (run: Run): boolean => run.length >= Math.min(LEAST_RUN, line.length);

  const byForge = newest((commit) => rulings.commits[commit]!.forge !== null);
  if (isPractice(byForge)) return [`${name} has been merged${byWhom(audit, { commits: byForge })}${since(byForge)}.`];
  const reached = history.reachableFrom([mainLine.tip]);
  const all = history.where((commit) => reached[commit]);
  const merges = newest(isSigned);
  const unsigned = (): Run => all.filter((at) => !isSigned(at));
  // An unsigned tip spares the search.
  const whole = merges.length === 0 ? [] : after(lastToReach(audit, mainLine.tip, unsigned()));
  if (isPractice(whole) && whole.length * 2 > merges.length) {
    const earlier = history.reachableFrom(history.parentsOf(whole[0]!).slice(0, 1));
    return [
      `Every commit of ${name}${since(whole)} is signed${byWhom(audit, { commits: all.filter((at) => !earlier[at]) })}.`,
    ];
  }
  if (isPractice(merges)) {
    return [
      `Every merge into ${name}${since(merges)} is signed${byWhom(audit, { commits: merges })}, but not all that was merged.`,
    ];
  }
  const signed = all.filter(isSigned);
  if (signed.length === 0) return [`No commit of ${name} is signed.`];
  const share = `${grouped(signed.length)} of the ${count(all.length, 'commit')} of ${name}`;
  return [`${share} ${signed.length === 1 ? 'is' : 'are'} signed${byWhom(audit, { commits: signed })}.`];
}

function aboutSignatures(audit: Audit): string[] {
  const { signatures } = audit;
  const tally = { good: 0, invalid: 0, unverifiable: 0 };
  const add = (check: Check | null | undefined): unknown => check && tally[check.status]++;
  listedCommits(audit).forEach((at) => add(signatures.commits[at]));
  listedTags(audit).forEach((at) => add(signatures.tags[at]));
  const { good, invalid: bad, unverifiable: unchecked } = tally;
  if (good + bad + unchecked === 0) return [];
  if (good + bad === 0) return ['No signature could be checked.'];
  const rest = unchecked > 0 ? `, and ${grouped(unchecked)} could not be checked` : '';
  const none = unchecked > 0 ? 'No signature that was checked is bad' : 'No signature is bad';
  return [`${bad > 0 ? `${count(bad, 'signature is', 'signatures are')} bad` : none}${rest}.`];
}

/** How the project signs, a sentence each. "Signed" says nothing of whose the keys are. */
export const practiceOf = perAudit((audit): string[] => [
  ...aboutReleases(audit),
  ...aboutMainLine(audit),
  ...aboutSignatures(audit),
]);
