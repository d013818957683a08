import { type Finding, finding, type Severity } from '../base/finding.ts';
import { type CommitIndex, NO_COMMIT } from '../git/history.ts';
import type { RefusedChange } from '../trust/chain/outcome.ts';
import type { Removal, Removals } from '../trust/chain/removed-signers.ts';
import { neededGaps } from '../trust/chain/root.ts';
import type { Ruling } from '../trust/ruling.ts';
import { type Signed, signedCommit, signedTag } from '../trust/signed.ts';
import { isSingle } from './level.ts';
import type { Judged, Ruled } from './result.ts';

/** A trusted object in scope. */
interface Trusted extends Signed {
  subject: { oid: string; ref?: string };
  ruling: Ruling;
  counted: boolean;
}

function* trustedObjects(judged: Judged, isWanted: (commit: CommitIndex) => boolean): Generator<Trusted> {
  const { history, rulings, coverage } = judged;
  for (const commit of history.order) {
    const ruling = rulings.commits[commit]!;
    if (!coverage.inScope[commit] || coverage.shiplogOnly[commit] || ruling.verdict !== 'trusted') continue;
    if (!isWanted(commit)) continue;
    const subject = { oid: history.oids[commit]! };
    yield { ...signedCommit(judged, commit)!, subject, ruling, counted: coverage.counted[commit] === 1 };
  }
  for (const [tag, { oid, refs }] of history.tags.entries()) {
    const ruling = rulings.tags[tag]!;
    if (!coverage.tagInScope[tag] || ruling.verdict !== 'trusted') continue;
    const subject = { oid, ref: refs.find((ref) => ref.startsWith('refs/')) };
    yield { ...signedTag(judged, tag)!, subject, ruling, counted: coverage.tagCounted[tag] === 1 };
  }
}

/** The main line's first, then each witness's. */
export function removalsThatApply({ history, request, chain }: Ruled): Removals[] {
  const tips = new Set([request.mainLine, ...request.witnesses].map((name) => history.tipOf(name)));
  return [...tips].flatMap((tip) => chain?.removalsAt(tip) ?? []);
}

export function removalMessage({ kind, signature }: Signed, removal: Removal): string {
  const key = signature.signer.fingerprint;
  return removal === 'removed'
    ? `This ${kind}'s key, ${key}, is no longer authorised, and could have signed it after its removal.`
    : `This ${kind}'s key, ${key}, was listed only outside the main line, by a key that has since been removed.`;
}

/** A removed key keeps its authority on a fork from where it had it. Only a history that shows the removal can object. */
function removedSigners(judged: Judged): Finding[] {
  const { request, coverage } = judged;
  const [mainLine, ...witnesses] = removalsThatApply(judged);
  if (!mainLine) return [];
  const judgesSingly = isSingle(request.level);
  // A push that keeps the old tip has had every merge held to that tip's removals, by the chain.
  const all = [mainLine, ...witnesses.filter(({ tip }) => judgesSingly || !mainLine.inHistory[tip])];

  const severityUnder = (removals: Removals, object: Trusted): Severity | null => {
    const isOutside = !removals.inHistory[object.commit];
    // A tag that is being pushed is new, however old its target.
    const isNew = object.kind === 'tag' && object.counted && request.push !== null;
    if (removals === mainLine && (object.kind === 'commit' ? isOutside : isNew)) return 'error';
    if (object.counted && !removals.followsTip(object)) {
      if (judgesSingly ? !removals.precedesRemoval(object) : object.kind === 'commit' && isOutside) return 'error';
    }
    return removals === mainLine && object.kind === 'tag' ? 'warning' : null;
  };

  const findings: Finding[] = [];
  const mayBeFaulted = (commit: CommitIndex): boolean =>
    !mainLine.inHistory[commit] || (coverage.counted[commit] === 1 && (judgesSingly || all.length > 1));
  for (const object of trustedObjects(judged, mayBeFaulted)) {
    const faults = all.flatMap((removals) => {
      const removal = removals.of(object);
      const severity = removal && severityUnder(removals, object);
      return severity ? finding(severity, 'signer-since-removed', object.subject, removalMessage(object, removal)) : [];
    });
    findings.push(...(faults.some(isError) ? faults.filter(isError) : faults).slice(0, 1));
  }
  return findings;
}

function isError({ severity }: Finding): boolean {
  return severity === 'error';
}

/** A level may leave a commit out, but then a removal that it tried must not fail in silence. */
async function refusedChanges(judged: Judged): Promise<Finding[]> {
  const { history, request, rulings, coverage, chain } = judged;
  if (!chain) return [];
  const failed = new Map<RefusedChange, string>();
  const counted = request.level === 'commits' ? [] : trustedObjects(judged, (commit) => coverage.counted[commit] === 1);
  for (const object of counted) {
    if (!object.counted || object.ruling.authority !== 'chain') continue;
    for (const change of await chain.failedRemovals(object)) failed.set(change, object.signature.signer.fingerprint);
  }
  const reported = new Set([
    ...chain.refusedChanges.filter(({ commit }) => coverage.inScope[commit]),
    ...failed.keys(),
  ]);
  return [...reported].map((change) => {
    const { commit, path } = change;
    const { verdict, forge, detail } = rulings.commits[commit]!;
    const signer = forge ?? 'an account that anyone can open';
    const why =
      verdict === 'trusted' || forge ? `it was signed by ${signer}, not a maintainer.` : `it is ${verdict}. ${detail}`;
    const effect = failed.has(change)
      ? `It drops the key ${failed.get(change)}, which goes on signing. A maintainer must sign that removal.`
      : 'The change has no effect.';
    const severity = coverage.exemptionOf(commit) === 'level' && !failed.has(change) ? 'warning' : 'error';
    const message = `This commit changes ${path}, but ${why} ${effect}`;
    return finding(severity, 'unauthorized-signers-change', { oid: history.oids[commit] }, message);
  });
}

/** At `tip` and `tag` the chain need not run along a named ref, so each is held to the pin by itself. */
function strayRefs({ history, request, kindOf, chain }: Judged): Finding[] {
  if (!chain || chain.root === NO_COMMIT || !isSingle(request.level)) return [];
  const gaps = history.gaps.filter(neededGaps(history, { ...chain, ancestors: chain.beforeRoot }));
  return request.names.flatMap((name) => {
    const tip = history.tipOf(name);
    if (kindOf(name) === 'shiplog' || tip === NO_COMMIT || chain.beforeRoot[tip]) return [];
    const reached = history.reachableFrom([tip]);
    // A history that breaks off is an error of its own, and may well hold the root.
    if (reached[chain.root] || gaps.some(({ child }) => reached[child])) return [];
    const message = `${name} neither descends from the pinned root ${chain.rootOid} nor precedes it.`;
    return finding(
      'error',
      'root-mismatch',
      { oid: chain.rootOid, ref: name.startsWith('refs/') ? name : null },
      message,
    );
  });
}

/** The chain's findings that depend on what counts. */
export async function chainFindings(judged: Judged): Promise<Finding[]> {
  return [...strayRefs(judged), ...(await refusedChanges(judged)), ...removedSigners(judged)];
}
