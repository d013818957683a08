import { type Finding, finding } from '../base/finding.ts';
import { shortOid } from '../base/wording.ts';
import { kindByName } from '../git/ref-kind.ts';
import type { Oid, Repository } from '../git/repository.ts';
import { signedTag } from '../trust/signed.ts';
import type { Baseline, Changes, Memory } from './baseline.ts';
import { removalMessage, removalsThatApply } from './chain-findings.ts';
import type { Profile } from './profile.ts';
import { RefMoves } from './ref-moves.ts';
import { defaultMainLine, headName, oidOf } from './refs.ts';
import { isAnotherMainLine } from './remember.ts';
import type { Request } from './request.ts';
import type { Judged } from './result.ts';

export interface Earlier extends Memory {
  /** Whether the earlier audit saw a commit, where that is known. */
  sawCommit(oid: Oid): boolean;
}

export interface Comparison {
  changes: Changes;
  /** The errors for what could not be compared. They are not kept open: the older tip is, for the next audit. */
  unsettled: Finding[];
}

/** What has moved since an earlier audit, in scope or not. Its history must be read to tell how. */
export function movedTips(
  repository: Repository,
  profile: Profile,
  request: Request,
  earlier: Baseline,
): Map<string, Oid> {
  const moved = Object.entries(earlier.tips)
    .filter(([ref, old]) => kindByName(ref) !== 'tag' && (repository.refs.get(ref) ?? old) !== old)
    .map(([ref]) => ref);
  const { mainLine } = request;
  const isCompared = mainLine !== null && earlier.mainLine && !isAnotherMainLine(profile, request, earlier);
  if (isCompared && oidOf(repository, mainLine) !== earlier.mainLine!.oid) moved.push(mainLine);
  return new Map(moved.map((name) => [name, oidOf(repository, name)]));
}

/** Whether one commit is, or leads to, the other. Two of shiplog's geneses differ so only where the auditor moved the pin. */
function isOneLine(history: Judged['history'], one: Oid, other: Oid): boolean {
  const [a, b] = [history.indexOf(one), history.indexOf(other)];
  return one === other || history.reachableFrom([a])[b] === 1 || history.reachableFrom([b])[a] === 1;
}

function changedRoots({ history, request, mainLine, chain, shiplog, profile }: Judged, earlier: Baseline): Finding[] {
  const findings: Finding[] = [];
  const root = chain?.rootOid ?? null;
  if (earlier.root !== null && request.followsChain && root !== earlier.root) {
    // An auditor who moves the pin within one history has not been shown another repository.
    const isChoice = earlier.rootChosen || profile.root !== null || profile.signersPath !== null;
    const isStillThere = history.reachableFrom([mainLine.tip])[history.indexOf(earlier.root)];
    if (!(isChoice && isStillThere)) {
      const message = `The root was ${earlier.root} at the last audit, and ${root ? `is now ${root}` : 'now there is none'}.`;
      findings.push(finding('error', 'root-changed', { oid: root ?? earlier.root }, message));
    }
  }
  if (
    earlier.shiplogGenesis !== null &&
    shiplog?.genesis &&
    !isOneLine(history, shiplog.genesis, earlier.shiplogGenesis)
  ) {
    const message = `Shiplog's trust began at ${earlier.shiplogGenesis} at the last audit, and now at ${shiplog.genesis}.`;
    findings.push(finding('error', 'trust-root-changed', { oid: shiplog.genesis }, message));
  }
  return findings;
}

function deleted({ kindOf }: Judged, ref: string, old: Oid): Finding {
  const message = `${ref} was at ${shortOid(old)} at the last audit, and is gone.`;
  if (kindOf(ref) === 'tag') return finding('error', 'tag-deleted', { oid: old, ref }, message);
  // Branches come and go; a deployment record does not.
  return finding(kindOf(ref) === 'shiplog' ? 'error' : 'warning', 'ref-deleted', { oid: old, ref }, message);
}

function cannotCompare(ref: string | null, old: Oid, oid: Oid): Finding {
  const message = `The history of ${ref ?? 'HEAD'} breaks off before ${shortOid(old)}, where the last audit left it. Fetch more of it.`;
  return finding('error', 'missing-object', { oid, ref }, message);
}

/** Null for a branch that advanced. */
function moved(moves: RefMoves, ref: string, old: Oid, oid: Oid): Finding | null {
  const way = `from ${shortOid(old)} to ${shortOid(oid)}`;
  const error = (code: string, message: string): Finding => finding('error', code, { oid, ref }, message);
  if (kindByName(ref) === 'tag') return error('tag-moved', `${ref} has moved ${way} since the last audit.`);
  const move = moves.between(old, oid);
  if (move === 'advanced') return null;
  if (move === 'unknown') return cannotCompare(ref, old, oid);
  return move === 'rolled-back'
    ? error('ref-rolled-back', `${ref} has been set back ${way}, and lacks commits that the last audit saw.`)
    : error('ref-rewritten', `${ref} has gone ${way}, and no longer holds the history that was last audited.`);
}

/** Whoever can point HEAD at a fork chooses whose removals apply, though no ref moves. */
function switchedMainLine(now: Judged, moves: RefMoves, earlier: Baseline): Finding[] {
  const { repository, profile, request } = now;
  const compare = (old: { ref: string | null; oid: Oid } | null | undefined, name: string | null): Finding[] => {
    // The same ref, moved from the same place, is reported as that.
    if (!old || name === null || (old.ref === name && earlier.tips[name] === old.oid)) return [];
    const [oid, ref] = [oidOf(repository, name), repository.refs.has(name) ? name : null];
    const move = moves.between(old.oid, oid);
    if (move === 'advanced') return [];
    if (move === 'unknown') return [cannotCompare(ref, old.oid, oid)];
    const [before, after] = [`${old.ref ?? 'HEAD'} at ${shortOid(old.oid)}`, `${name} at ${shortOid(oid)}`];
    const message = `The main line was ${before} at the last audit. It is now ${after}, which does not descend from that.`;
    return [finding('error', 'main-line-changed', { oid, ref }, message)];
  };
  const head = headName(repository) ?? defaultMainLine(repository);
  return [
    ...(isAnotherMainLine(profile, request, earlier) ? [] : compare(earlier.mainLine, request.mainLine)),
    ...(head !== null && request.witnesses.includes(head) ? compare(earlier.head, head) : []),
  ];
}

/** A tag's date is its signer's word, but one that was not there when its key had already gone is new. */
function newTagsByRemovedKeys(now: Judged, moves: RefMoves, earlier: Baseline): Finding[] {
  const { history, rulings, coverage, chain } = now;
  if (!earlier.hasEveryRef || !chain) return [];
  const seen = new Set(Object.values(earlier.tips));
  const oldTips = [earlier.mainLine, earlier.head].flatMap((tip) => (tip ? moves.commitOf(tip.oid) : []));
  return history.tags.flatMap(({ oid, refs }, tag) => {
    if (!coverage.tagInScope[tag] || rulings.tags[tag]!.verdict !== 'trusted' || seen.has(oid) || !refs[0]) return [];
    const signed = signedTag(now, tag)!;
    const [removal] = removalsThatApply(now).flatMap((removals) => removals.of(signed) ?? []);
    if (!removal || !oldTips.some((tip) => chain.removalsAt(tip)?.of(signed))) return [];
    const message = `${removalMessage(signed, removal)} The last audit saw that removal, and not this tag.`;
    return finding('error', 'signer-since-removed', { oid, ref: refs[0] }, message);
  });
}

export function changesSince(now: Judged, earlier: Earlier): Comparison {
  const { repository, history, coverage } = now;
  const { baseline } = earlier;
  const moves = new RefMoves(now, earlier.sawCommit);
  const found = changedRoots(now, baseline);
  const advancedRefs: string[] = [];
  const tips = Object.entries(baseline.tips);
  for (const [ref, old] of tips) if (!repository.refs.has(ref)) found.push(deleted(now, ref, old));
  for (const [ref, old] of tips) {
    const oid = repository.refs.get(ref) ?? old;
    if (oid === old) continue;
    const fault = moved(moves, ref, old, oid);
    if (fault) found.push(fault);
    else advancedRefs.push(ref);
  }
  found.push(...switchedMainLine(now, moves, baseline));
  for (const fault of newTagsByRemovedKeys(now, moves, baseline)) found.push(fault);

  const seen = history.reachableFrom(Object.values(baseline.tips).map((oid) => moves.commitOf(oid)));
  const isNew = (oid: Oid, commit: number): boolean =>
    !!coverage.inScope[commit] && !seen[commit] && !earlier.sawCommit(oid);
  const isUnsettled = ({ code }: Finding): boolean => code === 'missing-object';
  const open = [...earlier.open, ...found.filter((each) => !isUnsettled(each))];
  return {
    changes: {
      newCommits: history.oids.filter(isNew).length,
      newRefs: now.refs.filter((ref) => !Object.hasOwn(baseline.tips, ref)),
      advancedRefs,
      open: [...new Map(open.map((each) => [`${each.code} ${each.message}`, each])).values()],
    },
    unsettled: found.filter(isUnsettled),
  };
}
