import { type Finding, finding } from '../../base/finding.ts';
import { Pace } from '../../base/pace.ts';
import { count, shortOid } from '../../base/wording.ts';
import { type CommitIndex, type Gap, type History, NO_COMMIT } from '../../git/history.ts';
import type { Breaks } from './breaks.ts';
import { isInception } from './inception.ts';
import type { ChainInput } from './input.ts';
import { SIGNERS_PATHS } from './schemes.ts';

/** Where the chain starts, and which file it follows. */
export interface Anchor {
  root: CommitIndex;
  pinned: boolean;
  path: string | null;
  /** Columns with 1 for the root and its descendants, and for its ancestors. */
  descendants: Uint8Array;
  ancestors: Uint8Array;
}

function descendantsOf(history: History, root: CommitIndex): Uint8Array {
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
): Promise<{ commit: CommitIndex; path: string } | null> {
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

/** Null if the main line has neither an inception commit nor a signers file. A pin must be in its history. */
export async function findAnchor(input: ChainInput, breaks: Breaks): Promise<Anchor | null> {
  const { repository, history, signatures, pin } = input;
  const line = history.firstParentLine(input.mainTip);
  const anchorAt = (root: CommitIndex, descendants: Uint8Array, path: string | null): Anchor => ({
    root,
    pinned: pin !== null,
    path: input.signersPath ?? path,
    descendants,
    ancestors: history.reachableFrom(history.parentsOf(root)),
  });

  if (pin !== null) {
    const root = history.indexOf(pin);
    const descendants = descendantsOf(history, root);
    const later = line.filter((commit) => descendants[commit]);
    const first = input.signersPath === null ? await firstWithSigners(input, [root, ...later], breaks) : null;
    return anchorAt(root, descendants, first?.path ?? null);
  }

  const first = await firstWithSigners(input, line, breaks);
  const oldest = line[0] ?? NO_COMMIT;
  const hasInception = isInception(repository, history, oldest, signatures.commits[oldest] ?? null);
  const root = hasInception ? oldest : first?.commit;
  return root === undefined ? null : anchorAt(root, descendantsOf(history, root), first?.path ?? null);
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
