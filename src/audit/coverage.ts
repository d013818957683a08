import type { Finding } from '../base/finding.ts';
import { LIMITS } from '../base/limits.ts';
import { type CommitIndex, type History, NO_COMMIT } from '../git/history.ts';
import type { Oid } from '../git/repository.ts';
import type { Ruling } from '../trust/ruling.ts';
import { type Demands, demandsOf } from './level-rules.ts';
import type { RefKinds } from './refs.ts';
import type { Request } from './request.ts';

/** All that the decision of what counts may look at. Columns are by `CommitIndex`, or by position in `History.tags`. */
export interface Grounds {
  history: History;
  request: Request;
  kindOf: RefKinds;
  rulings: { commits: readonly Ruling[]; tags: readonly Ruling[] };
  /** The chain's root or `NO_COMMIT`, and whether its scheme lets `merges` take any path. */
  chain: { root: CommitIndex; anyPath: boolean };
  /** 1 for a pinned root and its ancestors, which the auditor took as given. */
  pinnedPast: Uint8Array;
  shiplogOnly: Uint8Array;
  /** The names by which a tag's signer is known; null for one that does not count as a person. */
  signerNames(tag: number): readonly string[] | null;
  /** The merges that were shown to add nothing. */
  cleanMerges: ReadonlySet<CommitIndex>;
}

/** Why an object in scope does not count. */
export type Exemption = 'pinned' | 'shiplog' | 'level' | 'clean-merge';

/** Which part of the history an audit answers for. The history may hold more, which authority was derived from. */
export interface Coverage extends Pick<Demands, 'lineParentOf'> {
  /** 1 if the commit is reported; only shiplog refs reach it; its verdict decides the result. */
  inScope: Uint8Array;
  shiplogOnly: Uint8Array;
  counted: Uint8Array;
  tagInScope: Uint8Array;
  tagCounted: Uint8Array;
  /** Null for an object that counts, or that is out of scope. */
  exemptionOf(commit: CommitIndex): Exemption | null;
  tagExemptionOf(tag: number): Exemption | null;
  /** For a commit that the level leaves out: the trusted commit or tag that brought it in, if one did. */
  vouchedBy: readonly (Oid | null | undefined)[];
  /** The clean merges that the level asked for itself, and not in place of another. */
  cleanOnLine: CommitIndex[];
  /** An error for each ref that lacks what the level requires. */
  unmet: Finding[];
}

function reach(history: History, names: readonly string[]): Uint8Array {
  return history.reachableFrom(names.map((name) => history.tipOf(name)));
}

function isShiplogs({ request, kindOf }: Pick<Grounds, 'request' | 'kindOf'>, name: string): boolean {
  return kindOf(name) === 'shiplog' && !request.checkedOut.includes(name);
}

/** The deployment record: the roster speaks for these commits alone, and the journal's policy judges them. */
export function shiplogOnlyCommits(grounds: Pick<Grounds, 'history' | 'request' | 'kindOf'>): Uint8Array {
  const code = [...grounds.history.tips.keys()].filter((name) => !isShiplogs(grounds, name));
  return reach(grounds.history, code).map((reached) => reached ^ 1);
}

/** The positions of the tags that an object id leads through, outermost first. */
export function tagsOnTheWay(history: History, oid: Oid | undefined): number[] {
  const way: number[] = [];
  for (let at = history.positionOfTag(oid); at !== undefined; at = history.positionOfTag(history.tags[at]!.target)) {
    // Deeper nesting is an error of its own.
    if (way.push(at) > LIMITS.tagDepth) break;
  }
  return way;
}

function tagsInScope({ history, request }: Grounds): Uint8Array {
  const known = new Set(request.excluded.flatMap((name) => tagsOnTheWay(history, request.tips.get(name))));
  const inScope = new Uint8Array(history.tags.length);
  for (const name of [...request.names, ...request.tagsBeside]) {
    // The tag that a ref names is always judged: an old tag under a new name is a new claim.
    tagsOnTheWay(history, request.tips.get(name)).forEach(
      (tag, depth) => (inScope[tag]! |= Number(depth === 0 || !known.has(tag))),
    );
  }
  return inScope;
}

/** Each commit that is left out goes to the oldest counted commit, or else the counted tag, that reaches it. */
function vouchers(grounds: Grounds, coverage: Omit<Coverage, 'vouchedBy'>): Coverage['vouchedBy'] {
  const { history, rulings } = grounds;
  const vouchedBy = new Array<Oid | null | undefined>(history.size).fill(undefined);
  const claim = (pending: CommitIndex[], oid: Oid, { verdict }: Ruling): void => {
    for (let commit = pending.pop(); commit !== undefined; commit = pending.pop()) {
      if (vouchedBy[commit] !== undefined || coverage.exemptionOf(commit) !== 'level') continue;
      vouchedBy[commit] = verdict === 'trusted' ? oid : null;
      for (const parent of history.parentsOf(commit)) pending.push(parent);
    }
  };
  for (const commit of history.order) {
    if (coverage.counted[commit]) claim(history.parentsOf(commit), history.oids[commit]!, rulings.commits[commit]!);
  }
  const tags = [...history.tags.keys()].filter(
    (at) => coverage.tagCounted[at] && rulings.tags[at]!.verdict === 'trusted',
  );
  const time = (tag: number): number => history.committerTimes[history.tags[tag]!.commit] ?? 0;
  for (const tag of tags.sort((a, b) => time(a) - time(b))) {
    claim([history.tags[tag]!.commit], history.tags[tag]!.oid, rulings.tags[tag]!);
  }
  return vouchedBy;
}

/** The one decision of what counts toward the result. It reads nothing, and changes nothing that it is given. */
export function decideCoverage(grounds: Grounds): Coverage {
  const { history, request, pinnedPast, shiplogOnly, cleanMerges } = grounds;
  const code = request.names.filter((name) => !isShiplogs(grounds, name));
  const record = request.names.filter((name) => isShiplogs(grounds, name));
  const excluded = reach(history, request.excluded);
  const inScope = reach(history, request.readsHistory ? request.names : record).map((is, at) => is & ~excluded[at]!);
  const tagInScope = tagsInScope(grounds);
  const demands = demandsOf(grounds, { names: code, inScope, tagInScope, excluded });

  const counted = new Uint8Array(history.size);
  const clean = new Set<CommitIndex>();
  const pending = [...demands.commits];
  for (let commit = pending.pop(); commit !== undefined; commit = pending.pop()) {
    if (commit === NO_COMMIT || clean.has(commit)) continue;
    inScope[commit] = 1;
    if (pinnedPast[commit]) continue;
    if (!cleanMerges.has(commit)) counted[commit] = 1;
    else {
      clean.add(commit);
      pending.push(...history.parentsOf(commit).filter((parent) => !demands.judgedBefore[parent]));
    }
  }
  if (request.level !== 'commits') {
    for (const name of code) inScope[history.tipOf(name)] = 1;
  }
  const tagCounted = new Uint8Array(history.tags.length);
  for (const tag of demands.tags) tagCounted[tag] = 1;

  const coverage = {
    inScope,
    shiplogOnly,
    counted,
    tagInScope,
    tagCounted,
    unmet: demands.unmet,
    lineParentOf: demands.lineParentOf,
    cleanOnLine: demands.commits.filter((commit) => clean.has(commit)),
    exemptionOf(commit: CommitIndex): Exemption | null {
      if (!inScope[commit] || counted[commit]) return null;
      if (pinnedPast[commit]) return 'pinned';
      return shiplogOnly[commit] ? 'shiplog' : clean.has(commit) ? 'clean-merge' : 'level';
    },
    tagExemptionOf(tag: number): Exemption | null {
      if (!tagInScope[tag] || tagCounted[tag]) return null;
      return request.level === 'commits' ? 'pinned' : 'level';
    },
  };
  let vouchedBy: Coverage['vouchedBy'] | undefined;
  return {
    ...coverage,
    // Advice tries every level, and asks none of them for this.
    get vouchedBy() {
      return (vouchedBy ??= request.level === 'commits' ? [] : vouchers(grounds, coverage));
    },
  };
}

/** An unsigned tag claims nothing, so it is only a warning; a level that needs its signature says so in `unmet`. */
export function passes(rulings: Grounds['rulings'], coverage: Coverage, findings: readonly Finding[]): boolean {
  return (
    rulings.commits.every(({ verdict }, at) => verdict === 'trusted' || !coverage.counted[at]) &&
    rulings.tags.every(
      ({ verdict }, at) => verdict === 'trusted' || verdict === 'unsigned' || !coverage.tagCounted[at],
    ) &&
    findings.every(({ severity }) => severity !== 'error')
  );
}
