import { Allowance } from '../allowance.ts';
import { type CommitIndex, type History, NO_COMMIT } from '../history.ts';
import { CommitHeap } from '../order.ts';

/** Where the histories of two commits part. */
export interface Fork {
  /** The common ancestors that no other common ancestor descends from. */
  bases: CommitIndex[];
  /** The commits that just one of the two reaches. */
  apart: Set<CommitIndex>;
  /** False if one of those lacks a parent, behind which there may be another base. */
  isWhole: boolean;
}

const [OURS, THEIRS, BOTH, BELOW_BASE] = [1, 2, 3, 4];

export class Forks {
  private readonly positions: number[];

  constructor(
    private readonly history: History,
    private readonly allowance = new Allowance(Infinity),
  ) {
    this.positions = new Array<number>(history.size).fill(0);
    history.order.forEach((commit, position) => (this.positions[commit] = position));
  }

  /** Visits children before parents, so a commit's marks are complete when its turn comes. Throws `AllowanceSpent`. */
  of(ours: CommitIndex, theirs: CommitIndex): Fork {
    const fork: Fork = { bases: [], apart: new Set(), isWhole: true };
    const marks = new Map<CommitIndex, number>();
    const queue = new CommitHeap();
    let open = 0;
    const mark = (commit: CommitIndex, added: number): void => {
      this.allowance.spend(1);
      const old = marks.get(commit);
      if (old === undefined) queue.push({ commit, rank: this.positions[commit]! });
      marks.set(commit, (old ?? 0) | added);
      open += Number(marks.get(commit)! < BELOW_BASE) - Number(old !== undefined && old < BELOW_BASE);
    };
    mark(ours, OURS);
    mark(theirs, THEIRS);
    while (open > 0) {
      const { commit } = queue.pop()!;
      const own = marks.get(commit)!;
      if (own < BELOW_BASE) open--;
      if (own === BOTH) fork.bases.push(commit);
      if (own < BOTH) fork.apart.add(commit);
      for (const parent of this.history.parentsOf(commit)) {
        if (parent !== NO_COMMIT) mark(parent, own === BOTH ? BOTH | BELOW_BASE : own);
        else if (own < BOTH) fork.isWhole = false;
      }
    }
    return fork;
  }
}
