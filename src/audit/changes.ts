import { type Finding, finding } from '../base/finding.ts';
import { shortOid } from '../base/wording.ts';
import { NO_COMMIT } from '../git/history.ts';
import { ancestryOf } from '../git/order.ts';
import type { Oid } from '../git/repository.ts';
import type { Baseline, Changes, Memory } from './baseline.ts';
import type { Audit } from './result.ts';

type Now = Pick<Audit, 'repository' | 'history' | 'coverage' | 'chain' | 'shiplog' | 'profile'>;

export interface Earlier extends Memory {
  isShiplogRef(ref: string): boolean;
  /** Whether the earlier audit saw a commit, where that is known. It tells a roll-back from a rewrite. */
  sawCommit(oid: Oid): boolean;
}

/** This audit's root and tips. What it did not look at is carried over, so that a narrow audit forgets nothing. */
export function baselineOf({ repository, coverage, chain, shiplog, profile }: Now, earlier: Baseline | null): Baseline {
  const carried = Object.entries(earlier?.tips ?? {}).filter(([ref]) => repository.refs.has(ref));
  const tips = Object.fromEntries([
    ...carried,
    ...coverage.refs.map((ref) => [ref, repository.refs.get(ref)!] as const),
  ]);
  const keepsRoot = profile.noChain || chain?.root === NO_COMMIT || (profile.refs.length > 0 && Boolean(earlier?.root));
  return {
    root: keepsRoot ? (earlier?.root ?? null) : (chain?.rootOid ?? null),
    rootChosen: keepsRoot ? (earlier?.rootChosen ?? false) : profile.root !== null || profile.signersPath !== null,
    shiplogGenesis: shiplog?.genesis ?? earlier?.shiplogGenesis ?? null,
    tips,
  };
}

/** The refs that the last audit saw, and the deleted tags that the auditor has yet to accept. */
export function earlierRefsOf({ baseline, open }: Memory): Record<string, Oid> {
  const deleted = open.flatMap(({ code, ref, oid }) =>
    code === 'tag-deleted' && ref && oid ? [[ref, oid] as const] : [],
  );
  return { ...Object.fromEntries(deleted), ...baseline.tips };
}

function changedRoots({ history, coverage, chain, shiplog, profile }: Now, earlier: Baseline): Finding[] {
  const findings: Finding[] = [];
  const root = chain?.rootOid ?? null;
  if (earlier.root !== null && !profile.noChain && root !== earlier.root) {
    // An auditor who moves the pin within one history has not been shown another repository.
    const isChoice = earlier.rootChosen || profile.root !== null || profile.signersPath !== null;
    const isStillThere = history.reachableFrom([coverage.mainLine.tip])[history.indexOf(earlier.root)];
    if (!(isChoice && isStillThere)) {
      const message = `The root was ${earlier.root} at the last audit, and ${root ? `is now ${root}` : 'now there is none'}.`;
      findings.push(finding('error', 'root-changed', { oid: root ?? earlier.root }, message));
    }
  }
  if (earlier.shiplogGenesis !== null && shiplog?.genesis && shiplog.genesis !== earlier.shiplogGenesis) {
    const message = `Shiplog's trust began at ${earlier.shiplogGenesis} at the last audit, and now at ${shiplog.genesis}.`;
    findings.push(finding('error', 'trust-root-changed', { oid: shiplog.genesis }, message));
  }
  return findings;
}

function deleted(ref: string, old: Oid, earlier: Earlier): Finding {
  const message = `${ref} was at ${shortOid(old)} at the last audit, and is gone.`;
  if (ref.startsWith('refs/tags/')) return finding('error', 'tag-deleted', { oid: old, ref }, message);
  // Branches come and go; a deployment record does not.
  return finding(earlier.isShiplogRef(ref) ? 'error' : 'warning', 'ref-deleted', { oid: old, ref }, message);
}

export function changesSince(now: Now, earlier: Earlier): Changes {
  const { repository, history, coverage } = now;
  const tips = new Map(Object.entries(earlier.baseline.tips));
  const isAncestor = ancestryOf(history);
  const found = changedRoots(now, earlier.baseline);
  const [newRefs, advancedRefs]: [string[], string[]] = [[], []];

  for (const [ref, old] of tips) if (!repository.refs.has(ref)) found.push(deleted(ref, old, earlier));
  for (const ref of coverage.refs) {
    const [old, oid] = [tips.get(ref), repository.refs.get(ref)!];
    if (old === undefined) newRefs.push(ref);
    if (old === undefined || old === oid) continue;
    const [oldCommit, commit] = [history.indexOf(old), history.indexOf(oid)];
    const move = `from ${shortOid(old)} to ${shortOid(oid)}`;
    const report = (code: string, message: string): void =>
      void found.push(finding('error', code, { oid, ref }, message));
    if (ref.startsWith('refs/tags/')) report('tag-moved', `${ref} has moved ${move} since the last audit.`);
    else if (oldCommit !== NO_COMMIT && isAncestor(oldCommit, commit)) advancedRefs.push(ref);
    else if (oldCommit === NO_COMMIT ? earlier.sawCommit(oid) : isAncestor(commit, oldCommit)) {
      report('ref-rolled-back', `${ref} has been set back ${move}, and lacks commits that the last audit saw.`);
    } else report('ref-rewritten', `${ref} has gone ${move}, and no longer holds the history that was last audited.`);
  }

  const peeled = new Map(history.tags.map((tag) => [tag.oid, tag.commit]));
  const seen = history.reachableFrom([...tips.values()].map((oid) => peeled.get(oid) ?? history.indexOf(oid)));
  let newCommits = 0;
  history.oids.forEach(
    (oid, commit) => coverage.inScope[commit] && !seen[commit] && !earlier.sawCommit(oid) && newCommits++,
  );
  const open = new Map([...earlier.open, ...found].map((each) => [`${each.code} ${each.message}`, each]));
  return { newCommits, newRefs, advancedRefs, open: [...open.values()] };
}
