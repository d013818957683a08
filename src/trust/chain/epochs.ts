import type { GoodSignature } from '../../signatures/check.ts';
import { type Judgement, moreTelling, NOT_LISTED, type SigningContext } from '../../signatures/format.ts';
import type { Epoch } from './scheme.ts';

export const NO_EPOCHS: readonly Epoch[] = [];

/** Granted only if there is an epoch, and every one grants. */
export function judgeByEvery(epochs: readonly Epoch[], signature: GoodSignature, context: SigningContext): Judgement {
  let judgement: Judgement | null = null;
  for (const epoch of epochs) {
    const next = epoch.list.judge(signature, context);
    if (judgement === null || (judgement.granted && !next.granted)) judgement = next;
    else if (!judgement.granted && !next.granted) judgement = moreTelling(judgement, next);
  }
  return judgement ?? NOT_LISTED;
}

/** Orders epochs by descent. One epoch's commit is an ancestor of another's exactly when `replaces` leads there. */
export class Succession {
  private readonly depths = new Map<Epoch, number>();
  private readonly answers = new Map<string, boolean>();

  /** Call it for each epoch, after those that it replaces. */
  add(epoch: Epoch): void {
    this.depths.set(epoch, 1 + epoch.replaces.reduce((deepest, other) => Math.max(deepest, this.depthOf(other)), 0));
  }

  /** The epochs of all the sets, less any that another descends from, in an order that the sets' order cannot change. */
  latestOf(sets: readonly (readonly Epoch[])[]): readonly Epoch[] {
    const distinct = [...new Set(sets)].filter((set) => set.length > 0);
    if (distinct.length <= 1) return distinct[0] ?? NO_EPOCHS;
    // Within a set none descends from another, so only those that a set lacks can replace its own.
    const all = [...new Set(distinct.flat())];
    const replaced = new Set<Epoch>();
    for (const set of distinct) {
      const own = new Set(set);
      const others = all.filter((epoch) => !own.has(epoch));
      for (const epoch of set) if (others.some((other) => this.precedes(epoch, other))) replaced.add(epoch);
    }
    return all.filter((epoch) => !replaced.has(epoch)).sort((a, b) => a.commit - b.commit);
  }

  private depthOf(epoch: Epoch): number {
    return this.depths.get(epoch)!;
  }

  private precedes(earlier: Epoch, later: Epoch): boolean {
    if (this.depthOf(earlier) >= this.depthOf(later)) return false;
    const question = `${earlier.commit} ${later.commit}`;
    let answer = this.answers.get(question);
    if (answer === undefined) {
      const reached = new Set([later]);
      for (const epoch of reached) {
        if (this.depthOf(epoch) > this.depthOf(earlier)) epoch.replaces.forEach((other) => reached.add(other));
      }
      this.answers.set(question, (answer = reached.has(earlier)));
    }
    return answer;
  }
}
