import { type CommitIndex, NO_COMMIT } from '../git/history.ts';
import { ancestryOf } from '../git/order.ts';
import type { Oid } from '../git/repository.ts';
import type { Ruled } from './result.ts';

/** `unknown` where the newer history breaks off, and so may or may not hold the older tip. */
export type Move = 'advanced' | 'rolled-back' | 'rewritten' | 'unknown';

/** Says how a ref went from one object to another. */
export class RefMoves {
  private isAncestor: ReturnType<typeof ancestryOf> | undefined;

  /** `sawCommit` tells a roll-back from a rewrite once the older tip is gone. */
  constructor(
    private readonly ruled: Pick<Ruled, 'history' | 'chain'>,
    private readonly sawCommit: (oid: Oid) => boolean = () => false,
  ) {}

  commitOf(oid: Oid): CommitIndex {
    const { history } = this.ruled;
    const tag = history.positionOfTag(oid);
    return tag === undefined ? history.indexOf(oid) : history.tags[tag]!.commit;
  }

  between(from: Oid, to: Oid): Move {
    if (from === to) return 'advanced';
    const { history, chain } = this.ruled;
    const isAncestor = (this.isAncestor ??= ancestryOf(history));
    const [older, newer] = [this.commitOf(from), this.commitOf(to)];
    if (newer === NO_COMMIT) return history.gaps.some(({ error }) => error.oid === to) ? 'unknown' : 'rewritten';
    if (older !== NO_COMMIT && isAncestor(older, newer)) return 'advanced';
    if (older === NO_COMMIT ? this.sawCommit(to) : isAncestor(newer, older)) return 'rolled-back';
    const isGiven = (commit: CommitIndex): boolean =>
      chain?.pinned === true && (commit === chain.root || chain.beforeRoot[commit] === 1);
    const reached = history.gaps.length > 0 ? history.reachableFrom([newer]) : [];
    return history.gaps.some(({ child }) => reached[child] && !isGiven(child)) ? 'unknown' : 'rewritten';
  }
}
