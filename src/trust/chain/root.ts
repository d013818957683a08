import { type Finding, finding } from '../../base/finding.ts';
import { Pace } from '../../base/pace.ts';
import { count, shortOid } from '../../base/wording.ts';
import { type CommitIndex, type Gap, type History, NO_COMMIT } from '../../git/history.ts';
import type { Breaks } from './breaks.ts';
import { isInception } from './inception.ts';
import type { ChainInput } from './input.ts';
import { SIGNERS_PATHS } from './schemes.ts';

/** The oldest signers file along a line of first parents. */
interface FirstFile {
  commit: CommitIndex;
  path: string;
}

/** Where the chain starts, and which file it follows. */
export interface Anchor {
  root: CommitIndex;
  pinned: boolean;
  path: string | null;
  /** Where a witness's line begins with a file at another path. */
  rivals: FirstFile[];
  /** Columns with 1 for the root and its descendants, and for its ancestors. */
  descendants: Uint8Array;
  ancestors: Uint8Array;
}

/** A column with 1 for the commit and all that descend from it. */
export function descendantsOf(history: History, root: CommitIndex): Uint8Array {
  const descendants = new Uint8Array(history.size);
  descendants[root] = 1;
  for (const commit of history.order) {
    if (history.parentsOf(commit).some((parent) => descendants[parent])) descendants[commit] = 1;
  }
  return descendants;
}

async function firstWithSigners(
  { files, signersPath, signal }: ChainInput,
  line: readonly CommitIndex[],
  breaks: Breaks,
): Promise<FirstFile | null> {
  const candidates = signersPath === null ? SIGNERS_PATHS : [signersPath];
  const pace = new Pace(signal);
  for (const commit of line) {
    if (!files.isLoaded(commit)) await files.load(commit);
    try {
      const path = candidates.find((candidate) => files.fileOf(commit, candidate) !== null);
      if (path) return { commit, path };
    } catch (error) {
      breaks.note(commit, error);
    }
    if (pace.due) await pace.rest();
  }
  return null;
}

/** A fork must not choose the path for the histories that it is held to, or it would hide their removals. */
async function anchorAt(input: ChainInput, root: CommitIndex, breaks: Breaks): Promise<Anchor> {
  const { history, signersPath, mainTip, witnesses, inMainLine } = input;
  const descendants = descendantsOf(history, root);
  const firsts: FirstFile[] = [];
  for (const tip of signersPath === null ? [mainTip, ...witnesses.filter((tip) => !inMainLine[tip])] : []) {
    const later = (): CommitIndex[] => history.firstParentLine(tip).filter((commit) => descendants[commit]);
    const first = (await firstWithSigners(input, [root], breaks)) ?? (await firstWithSigners(input, later(), breaks));
    if (first) firsts.push(first);
  }
  const path = signersPath ?? firsts[0]?.path ?? null;
  return {
    root,
    pinned: input.pin !== null,
    path,
    rivals: firsts.filter((first) => first.path !== path),
    descendants,
    ancestors: history.reachableFrom(history.parentsOf(root)),
  };
}

/** Null if the main line has neither an inception commit nor a signers file. A pin must be in its history. */
export async function findAnchor(input: ChainInput, breaks: Breaks): Promise<Anchor | null> {
  const { repository, history, signatures, pin } = input;
  if (pin !== null) return anchorAt(input, history.indexOf(pin), breaks);
  const line = history.firstParentLine(input.mainTip);
  const oldest = line[0] ?? NO_COMMIT;
  const hasInception = isInception(repository, history, oldest, signatures.commits[oldest] ?? null);
  const root = hasInception ? oldest : (await firstWithSigners(input, line, breaks))?.commit;
  return root === undefined ? null : anchorAt(input, root, breaks);
}

/** Nothing before a pinned root is needed, even where a later commit names it too. */
export function neededGaps(
  history: History,
  anchor: Pick<Anchor, 'root' | 'pinned' | 'ancestors'>,
): (gap: Gap) => boolean {
  const isEarly = (gap: Gap): boolean => gap.child === anchor.root || anchor.ancestors[gap.child] === 1;
  const early = new Set(anchor.pinned ? history.gaps.filter(isEarly).map((gap) => gap.error.oid) : []);
  return (gap) => gap.child === NO_COMMIT || !early.has(gap.error.oid);
}

/** Commits merged after the root that do not descend from it, with the earliest root that would cover them. */
export function suggestLaterRoot(
  input: ChainInput,
  anchor: Anchor,
  isTrusted: (commit: CommitIndex) => boolean,
): Finding[] {
  const { history, inMainLine } = input;
  const isStray = (commit: CommitIndex): boolean =>
    !anchor.descendants[commit] && !anchor.ancestors[commit] && !isTrusted(commit);
  const reached = new Uint8Array(history.size);
  let strays = 0;
  for (const commit of history.order) if (inMainLine[commit] && isStray(commit)) strays++;
  if (strays === 0) return [];

  let remaining = strays;
  for (const candidate of history.firstParentLine(input.mainTip)) {
    const pending = [candidate];
    for (let commit = pending.pop(); commit !== undefined; commit = pending.pop()) {
      if (commit === NO_COMMIT || reached[commit]) continue;
      reached[commit] = 1;
      if (isStray(commit)) remaining--;
      for (const parent of history.parentsOf(commit)) pending.push(parent);
    }
    if (remaining > 0) continue;
    const oid = history.oids[candidate]!;
    const message =
      `${count(strays, 'commit')} that the chain does not cover came in by a merge after the root. ` +
      `Once you have reviewed them, pinning ${shortOid(oid)} as the root takes them as given.`;
    return [finding('warning', 'later-root-suggested', { oid }, message)];
  }
  return [];
}
