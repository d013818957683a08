import { SigtrailError } from '../../base/errors.ts';
import { LIMITS } from '../../base/limits.ts';
import { grouped } from '../../base/wording.ts';
import type { Epoch } from './scheme.ts';

function overLimit(what: string, limit: number): SigtrailError {
  const hint = 'No real project comes near that. Name the refs to audit, or pin a later root.';
  return new SigtrailError('limit-exceeded', `${what} than the limit of ${grouped(limit)}.`, hint);
}

/** Orders epochs by descent. One epoch's commit is an ancestor of another's exactly when `replaces` leads there. */
export class Succession {
  /** Each epoch's number, and a bit for the number of each epoch that it descends from. */
  private readonly places = new Map<Epoch, { number: number; earlier: Uint32Array }>();

  /** Call it for each epoch, after those that it replaces. */
  add(epoch: Epoch): void {
    const number = this.places.size;
    if (number >= LIMITS.epochs) throw overLimit('The signers change more often', LIMITS.epochs);
    const earlier = this.before(epoch.replaces);
    for (const other of epoch.replaces) {
      const bit = this.places.get(other)!.number;
      earlier[bit >> 5]! |= 1 << bit;
    }
    this.places.set(epoch, { number, earlier });
  }

  /** The epochs of all the sets, less any that another descends from, in an order that the sets' order cannot change. */
  latestOf(sets: readonly (readonly Epoch[])[]): readonly Epoch[] {
    const distinct = [...new Set(sets)].filter((set) => set.length > 0);
    if (distinct.length <= 1) return distinct[0] ?? sets[0] ?? [];
    const all = [...new Set(distinct.flat())];
    const replaced = this.before(all);
    const latest = all.filter((epoch) => {
      const bit = this.places.get(epoch)!.number;
      return (replaced[bit >> 5]! & (1 << bit)) === 0;
    });
    // A header that no signature covers clones a trusted commit, so anyone can make rivals.
    if (latest.length > LIMITS.rivalEpochs) {
      throw overLimit('A merge joins more rival versions of the signers file', LIMITS.rivalEpochs);
    }
    return latest.sort((a, b) => this.places.get(a)!.number - this.places.get(b)!.number);
  }

  private before(epochs: readonly Epoch[]): Uint32Array {
    const bits = new Uint32Array((this.places.size >> 5) + 1);
    for (const epoch of epochs) {
      const { earlier } = this.places.get(epoch)!;
      for (let word = 0; word < earlier.length; word++) bits[word]! |= earlier[word]!;
    }
    return bits;
  }
}
