import { type CommitIndex, type History, NO_COMMIT } from '../git/history.ts';
import type { Subject } from '../base/finding.ts';
import { visible } from '../base/wording.ts';
import type { AuditState } from './input.ts';

/** The history of a shiplog ref, taken over every form and remote-tracking copy of it. */
export interface RefHistory {
  /** The copy that holds all the others; where they have diverged, the preferred one. */
  ref: string;
  tip: CommitIndex;
  /** The commits of all copies, each after its parents, and the preferred copy's last. */
  commits: CommitIndex[];
  /** A commit, with a copy that holds it. */
  subject(commit: CommitIndex): Subject;
}

/** Parents first. Costs only as much as these tips reach, and does not go into or past a commit that `admit` refuses. */
export function ancestry(
  history: History,
  tips: readonly CommitIndex[],
  admit: (commit: CommitIndex) => boolean = () => true,
): CommitIndex[] {
  const ordered: CommitIndex[] = [];
  const seen = new Set([NO_COMMIT]);
  const pending = tips.toReversed().map((commit) => ({ commit, expanded: false }));
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { commit, expanded } = next;
    if (expanded) ordered.push(commit);
    if (seen.has(commit)) continue;
    seen.add(commit);
    if (!admit(commit)) continue;
    pending.push({ commit, expanded: true });
    for (const parent of history.parentsOf(commit).reverse()) pending.push({ commit: parent, expanded: false });
  }
  return ordered;
}

/** Null if no copy leads to a commit. Copies that differ are always reported, so none is preferred in silence. */
export function readCopies(
  state: AuditState,
  refs: readonly string[],
  admit?: (commit: CommitIndex) => boolean,
): RefHistory | null {
  const { history } = state;
  const readable = refs.filter((ref) => state.tipOf(ref) !== NO_COMMIT);
  for (const ref of refs.filter((ref) => state.tipOf(ref) === NO_COMMIT)) {
    const message = 'This shiplog ref does not lead to a commit that can be read, so what it holds is unknown.';
    state.report('error', 'shiplog-ref-unreadable', { ref }, message);
  }
  if (readable.length === 0) return null;

  const tips = readable.map((ref) => state.tipOf(ref));
  const commits = ancestry(history, tips.toReversed(), admit);
  const heads = new Set(tips);
  if (heads.size > 1)
    for (const commit of commits) for (const parent of history.parentsOf(commit)) heads.delete(parent);

  const ref = readable.find((name) => heads.has(state.tipOf(name)))!;
  const tip = state.tipOf(ref);
  for (const other of readable) {
    const otherTip = state.tipOf(other);
    if (otherTip === tip) continue;
    const subject = state.subject(otherTip, other);
    if (heads.has(otherTip)) {
      const message = `This ref and ${visible(ref)} should be one, but each has commits that the other lacks.`;
      state.report('error', 'shiplog-refs-diverged', subject, message);
    } else {
      state.report(
        'warning',
        'shiplog-ref-behind',
        subject,
        `This ref is behind another copy; ${visible(ref)} was used.`,
      );
    }
  }
  const holders = heads.size > 1 ? holdersOf(state, [ref, ...readable], commits) : null;
  return { ref, tip, commits, subject: (commit) => state.subject(commit, holders?.get(commit) ?? ref) };
}

function holdersOf(state: AuditState, refs: string[], commits: CommitIndex[]): Map<CommitIndex, string> {
  const holders = new Map<CommitIndex, string>();
  const unclaimed = new Set(commits);
  for (const ref of refs) {
    const held = ancestry(state.history, [state.tipOf(ref)], (commit) => unclaimed.delete(commit));
    for (const commit of held) holders.set(commit, ref);
  }
  return holders;
}
