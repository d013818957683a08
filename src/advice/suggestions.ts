import { answerOf, isProblem } from '../audit/answer.ts';
import { isButtonMerge } from '../audit/clean-merges.ts';
import { perAudit } from '../audit/per-audit.ts';
import type { Audit } from '../audit/result.ts';
import type { Finding } from '../base/finding.ts';
import { count, listed, shortOid, utcMonth } from '../base/wording.ts';
import { type CommitIndex, NO_COMMIT } from '../git/history.ts';
import { shortRef } from '../git/ref-kind.ts';
import { coverageAt, lacksOnlyTrust, ladderOf, lastToReach, shortfall, worthConfirming } from './ladder.ts';
import { type Step } from './step.ts';

const REFS_NAMED = 3;

/** A narrower question, offered only where it would change the answer. */
export interface Suggestion {
  id: 'main-only' | 'start-here' | 'clean-merges';
  title: string;
  reason: string;
  step: Step;
}

/** The refs in scope that reach something which fails the audit. */
export const failingRefs = perAudit(({ history, request, refs, rulings, coverage, findings }): string[] => {
  const errors = findings.filter(({ severity }) => severity === 'error');
  const [faulted, faultedRefs] = [new Set(errors.map(({ oid }) => oid)), new Set(errors.map(({ ref }) => ref))];
  const fails = new Uint8Array(history.size);
  for (const commit of history.order) {
    const isOwn =
      (coverage.counted[commit] && rulings.commits[commit]!.verdict !== 'trusted') ||
      faulted.has(history.oids[commit]!);
    fails[commit] = Number(isOwn || history.parentsOf(commit).some((parent) => fails[parent]));
  }
  history.tags.forEach(({ oid }, at) => {
    if (coverage.tagCounted[at] && !['trusted', 'unsigned'].includes(rulings.tags[at]!.verdict)) faulted.add(oid);
  });
  return refs.filter((ref) => fails[history.tipOf(ref)] || faultedRefs.has(ref) || faulted.has(request.tips.get(ref)!));
});

function mainOnly(audit: Audit): Suggestion[] {
  const { request, mainLine, profile } = audit;
  const rung = ladderOf(audit).find(({ level }) => level === request.level)!;
  if (rung.isCurrent || rung.status === 'fails' || request.level === 'tag') return [];
  const failing = failingRefs(audit);
  if (mainLine.ref === null || profile.range || failing.length === 0 || failing.includes(mainLine.ref)) return [];
  const others = failing.length > REFS_NAMED ? [count(failing.length - REFS_NAMED, 'other ref')] : [];
  const name = shortRef(mainLine.ref);
  const reason = `${listed([...failing.slice(0, REFS_NAMED).map(shortRef), ...others])} ${failing.length === 1 ? 'fails' : 'fail'}, and ${name} does not.`;
  return [{ id: 'main-only', title: `Check ${name} only`, reason, step: { refs: [mainLine.ref] } }];
}

/** The first days of a signers file are often irregular: a key signs before it is listed, or lists itself. */
function hasOnlyUntidyStart(audit: Audit): boolean {
  if (answerOf(audit) === 'unproven') return true;
  const { chain, findings, rulings } = audit;
  const isUntidy = (finding: Finding): boolean => !isProblem(finding) || finding.code === 'unauthorized-signers-change';
  const isTampered = rulings.commits.some(({ verdict, reason }) => verdict === 'invalid' || reason === 'revoked');
  return chain?.pinned === false && !isTampered && findings.every(isUntidy);
}

/** Projects start to sign at some point. A pin there takes the past as given, so it is not offered over tampering. */
function startHere(audit: Audit): Suggestion[] {
  const { history, request, mainLine, profile } = audit;
  if (!hasOnlyUntidyStart(audit) || request.mainLine === null || profile.range || profile.noChain) return [];
  if (!request.readsHistory || mainLine.tip === NO_COMMIT || history.gaps.length > 0) return [];
  // No pin short of the tip would help.
  if (!lacksOnlyTrust(audit, 'commits', mainLine.tip) && !profile.acceptCleanMerges) return [];
  const refused = new Set(audit.chain?.refusedChanges.map(({ commit }) => commit));
  const offers = (['commits', 'merges'] as const).flatMap((level) => {
    if (ladderOf(audit).find((rung) => rung.level === level)!.status !== 'fails') return [];
    const { counted } = coverageAt(audit, level, request.mainLine!);
    const commits = history.where((commit) => counted[commit]);
    const isHopeless = (at: CommitIndex): boolean => !lacksOnlyTrust(audit, 'commits', at) || refused.has(at);
    const hopeless = commits.filter(isHopeless);
    // From an earlier pin, the commit that first lists the signers would have no authority to.
    if (hopeless.length > 0 && audit.chain) hopeless.push(history.indexOf(audit.chain.rootOid));
    const root = lastToReach(audit, mainLine.tip, hopeless);
    const given = history.reachableFrom([root]);
    const later = commits.filter((commit) => !given[commit]);
    const onLine = history.firstParentLine(mainLine.tip).filter((commit) => !given[commit]).length;
    return root === NO_COMMIT || onLine === 0 ? [] : { level, root, later, onLine };
  });
  // The stronger level, unless the weaker covers far more.
  const [first, second] = offers;
  const offer = first && second && second.onLine > first.onLine * 2 ? second : first;
  if (!offer) return [];
  const { level, root, later } = offer;
  const { signers } = shortfall(audit, level, { commits: later, tags: [] });
  const oid = history.oids[root]!;
  const what = count(later.length, level === 'merges' ? 'first-parent commit' : 'commit');
  return [
    {
      id: 'start-here',
      title: `Start from ${shortOid(oid)}, of ${utcMonth(history.committerTimes[root]!)}`,
      reason: `The ${what} after it ${later.length === 1 ? 'is' : 'are'} signed. A pin takes it, and all before it, as given${answerOf(audit) === 'problems' ? ', any problems there included' : ''}.`,
      step: { require: level, refs: [request.mainLine], root: oid, signers: worthConfirming(signers) },
    },
  ];
}

function cleanMerges(audit: Audit): Suggestion[] {
  const { history, rulings, coverage, profile } = audit;
  if (profile.acceptCleanMerges) return [];
  const failing = history.where((commit) => coverage.counted[commit] && rulings.commits[commit]!.verdict !== 'trusted');
  if (failing.length === 0 || !failing.every((commit) => isButtonMerge(audit, commit))) return [];
  const reason = `Only ${count(failing.length, 'merge is', 'merges are')} not trusted. A merge can be excused if it adds nothing to its parents.`;
  return [{ id: 'clean-merges', title: 'Accept clean merges', reason, step: { acceptCleanMerges: true } }];
}

export const suggestionsFor = perAudit((audit): Suggestion[] =>
  audit.result === 'pass' ? [] : [...mainOnly(audit), ...cleanMerges(audit), ...startHere(audit)],
);
