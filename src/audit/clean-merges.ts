import { type Finding, finding } from '../base/finding.ts';
import { Pace } from '../base/pace.ts';
import type { Control } from '../base/progress.ts';
import { shortOid } from '../base/wording.ts';
import { Allowance, AllowanceSpent } from '../git/allowance.ts';
import { type CommitIndex, NO_COMMIT } from '../git/history.ts';
import { type Fork, Forks } from '../git/merge/base.ts';
import { ObjectError, orObjectError } from '../git/repository.ts';
import { signedCommit } from '../trust/signed.ts';
import { decideCoverage, type Grounds } from './coverage.ts';
import type { Ruled } from './result.ts';

const PATHS_SHOWN = 10;
/** What comparing trees and lines may cost, beyond what each merge earns. */
const STEPS_AN_AUDIT = 80_000_000;
/** The same for finding where parents part, in commits visited, and what judging one ancestor's key costs of that. */
const VISITS = { anAudit: 10_000_000, aMerge: 5_000, aKey: 10 };
const TOO_TANGLED = 'Its history is more tangled than sigtrail will follow.';

/** What a merge button makes: two parents, and the forge's signature or none. */
export function isButtonMerge({ history, rulings }: Ruled, commit: CommitIndex): boolean {
  const { verdict, reason } = rulings.commits[commit]!;
  return history.parentsOf(commit).length === 2 && (verdict === 'unsigned' || reason === 'forge-key');
}

function isOpen({ rulings, pinnedPast }: Grounds, commit: CommitIndex): boolean {
  return commit !== NO_COMMIT && rulings.commits[commit]!.verdict !== 'trusted' && !pinnedPast[commit];
}

/** For each commit, its newest trusted ancestors: those that no other trusted ancestor descends from. */
class NewestTrusted {
  private readonly column: (readonly CommitIndex[])[] = [];

  constructor(private readonly grounds: Grounds) {}

  /** Call it for each commit, parents first. */
  add(commit: CommitIndex, fork: Fork | null): readonly CommitIndex[] {
    const { history, rulings, pinnedPast } = this.grounds;
    if (pinnedPast[commit]) return (this.column[commit] = []);
    if (rulings.commits[commit]!.verdict === 'trusted') return (this.column[commit] = [commit]);
    const sides = history.parentsOf(commit).map((parent) => this.column[parent] ?? []);
    if (sides.length === 1) return (this.column[commit] = sides[0]!);
    // One that both parents reach is the newest only if it is so for both.
    const [ours, theirs] = sides.map((side) => new Set(side));
    const stays = (one: CommitIndex): boolean => !fork || fork.apart.has(one) || (ours!.has(one) && theirs!.has(one));
    return (this.column[commit] = [...new Set(sides.flat())].filter(stays));
  }
}

/** Otherwise a removed or expired key's fork could be merged in. */
async function whyNotEntitled(
  ruled: Ruled,
  merge: CommitIndex,
  newest: readonly CommitIndex[],
): Promise<string | null> {
  const { history, judge, chain } = ruled;
  const time = newest.reduce((latest, commit) => Math.max(latest, history.committerTimes[commit]!), 0);
  for (const commit of newest) {
    const signed = signedCommit(ruled, commit)!;
    const latestTime = Math.max(time, chain?.latestTimeAt(commit) ?? 0);
    // A certificate that is issued for one signature says nothing by expiring: its identity is what is listed.
    const isRenewed = signed.signature.signer.identity !== undefined;
    const { signedAt } = signed.signature;
    const signature =
      isRenewed || signedAt === null ? signed.signature : { ...signed.signature, signedAt: Math.max(signedAt, time) };
    const context = isRenewed ? signed.context : { ...signed.context, time, latestTime };
    const claim = chain && { authority: 'chain' as const, judgement: await chain.judge(merge, signature, context) };
    const { verdict, detail } = judge.rule(signature, context, claim);
    if (verdict === 'trusted') continue;
    return `It brings in ${shortOid(history.oids[commit]!)}, whose key could not have signed this merge. ${detail}`;
  }
  return null;
}

async function whyOtherContent(
  { repository, history }: Ruled,
  merge: CommitIndex,
  base: CommitIndex,
  allowance: Allowance,
): Promise<string | null> {
  const { compareWithMerge } = await import('../git/merge/three-way.ts');
  const [baseTree, ours, theirs, result] = [base, ...history.parentsOf(merge), merge].map((at) => history.treeOf(at));
  if (!baseTree || !ours || !theirs || !result) return 'It, a parent or their merge base names no readable tree.';
  const { ownChanges, notReproduced } = await compareWithMerge(
    repository,
    { base: baseTree, ours, theirs, result },
    allowance,
  );
  const list = (paths: string[]): string =>
    paths.slice(0, PATHS_SHOWN).join(', ') +
    (paths.length > PATHS_SHOWN ? ` and ${paths.length - PATHS_SHOWN} more` : '');
  const faults = [
    ownChanges.length > 0 && `It holds changes of its own, which neither parent has, in ${list(ownChanges)}.`,
    notReproduced.length > 0 &&
      `Its merge of ${list(notReproduced)} could not be reproduced: a conflict, a rename, or edits among repeated lines.`,
  ];
  return faults.filter(Boolean).join(' ') || null;
}

/** Null if the merge is clean. Throws an `ObjectError`, since an absent object proves nothing. */
async function whyNotClean(
  ruled: Ruled,
  merge: CommitIndex,
  fork: Fork | null,
  newest: readonly CommitIndex[],
  allowance: Allowance,
): Promise<string | null> {
  if (!fork?.isWhole) {
    const oid = ruled.history.oids[merge]!;
    throw new ObjectError('missing-object', oid, "The history breaks off before its parents' merge base.");
  }
  const [base, other] = fork.bases;
  if (base === undefined) return 'Its parents have no history in common.';
  if (other !== undefined) return 'Its parents have more than one merge base, so it could not be reproduced.';
  return (await whyNotEntitled(ruled, merge, newest)) ?? whyOtherContent(ruled, merge, base, allowance);
}

/** These merges, and the commits through which their newest trusted ancestors are sought. Parents first. */
function commitsBehind(grounds: Grounds, merges: ReadonlySet<CommitIndex>): CommitIndex[] {
  const needed = new Set(merges);
  for (const commit of needed) {
    if (isOpen(grounds, commit)) for (const parent of grounds.history.parentsOf(commit)) needed.add(parent);
  }
  return Array.from(grounds.history.order).filter((commit) => needed.has(commit));
}

/** Why each of these merges is not clean, or null if it is. */
async function tryMerges(
  ruled: Ruled,
  grounds: Grounds,
  merges: ReadonlySet<CommitIndex>,
  pace: Pace,
): Promise<Map<CommitIndex, string | ObjectError | null>> {
  const { history } = ruled;
  const faults = new Map<CommitIndex, string | ObjectError | null>([...merges].map((merge) => [merge, TOO_TANGLED]));
  const [steps, visits] = [new Allowance(STEPS_AN_AUDIT), new Allowance(VISITS.anAudit)];
  const [forks, newestTrusted] = [new Forks(history, visits), new NewestTrusted(grounds)];
  try {
    for (const commit of commitsBehind(grounds, merges)) {
      const parents = history.parentsOf(commit);
      const isForked = isOpen(grounds, commit) && parents.length === 2 && !parents.includes(NO_COMMIT);
      if (isForked) visits.earn(VISITS.aMerge);
      const fork = isForked ? forks.of(parents[0]!, parents[1]!) : null;
      const newest = newestTrusted.add(commit, fork);
      if (parents.length > 1) visits.spend(newest.length * VISITS.aKey);
      if (merges.has(commit)) faults.set(commit, await orObjectError(whyNotClean(ruled, commit, fork, newest, steps)));
      if (pace.due) await pace.rest();
    }
  } catch (error) {
    if (!(error instanceof AllowanceSpent)) throw error;
  }
  return faults;
}

/** Of the merges that would count, those that add nothing to their parents, and for each of the rest the reason. */
export async function proveCleanMerges(
  ruled: Ruled,
  grounds: Grounds,
  { signal }: Control,
): Promise<{ clean: Set<CommitIndex>; findings: Finding[] }> {
  const { history, profile } = ruled;
  if (!profile.acceptCleanMerges) return { clean: new Set(), findings: [] };
  const candidates = history.where((commit) => isButtonMerge(ruled, commit));
  const atBest = decideCoverage({ ...grounds, cleanMerges: new Set(candidates) });
  const merges = new Set(candidates.filter((commit) => atBest.exemptionOf(commit) === 'clean-merge'));
  const faults = await tryMerges(ruled, grounds, merges, new Pace(signal));
  const clean = new Set([...merges].filter((merge) => faults.get(merge) === null));

  const { counted } = decideCoverage({ ...grounds, cleanMerges: clean });
  const findings = [...faults].flatMap(([commit, fault]) => {
    const subject = { oid: history.oids[commit] };
    if (fault === null || !counted[commit]) return [];
    return fault instanceof ObjectError
      ? finding('error', fault.code, subject, `${fault.message} So this merge cannot be shown clean.`)
      : finding('warning', 'merge-not-clean', subject, `This merge is not shown clean, so it counts. ${fault}`);
  });
  return { clean, findings };
}
