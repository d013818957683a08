import type { Budget } from './budget.ts';

/**
 * Counts distinct maintainers with distinct keys. A key may belong to several maintainers and a maintainer may have
 * several keys, so the count is the size of the largest pairing of the two.
 */
export class Quorum {
  private readonly ownersOfKey = new Map<string, Set<string>>();
  private readonly keyOfOwner = new Map<string, string>();
  private readonly unpaired = new Set<string>();

  constructor(private readonly budget?: Budget) {}

  get size(): number {
    return this.keyOfOwner.size;
  }

  add(key: string, owners: readonly string[]): void {
    const known = this.ownersOfKey.get(key) ?? new Set();
    const before = known.size;
    for (const owner of owners) known.add(owner);
    if (known.size === before) return;
    this.ownersOfKey.set(key, known);
    if (before === 0) this.unpaired.add(key);
    // A key that gains an owner, through a second certificate, can free a maintainer for any other key.
    for (const waiting of before === 0 ? [key] : this.unpaired) {
      if (this.pair(waiting, new Set())) this.unpaired.delete(waiting);
    }
  }

  /** The maintainers who count. */
  signers(): string[] {
    return [...this.keyOfOwner.keys()];
  }

  /** Finds the key a maintainer, moving other keys if need be. The schema's limit on maintainers bounds the depth. */
  private pair(key: string, tried: Set<string>): boolean {
    const { keyOfOwner } = this;
    const owners = [...this.ownersOfKey.get(key)!];
    this.budget?.spend(owners.length);
    const owner =
      owners.find((free) => !keyOfOwner.has(free)) ??
      owners.find((taken) => !tried.has(taken) && this.pair(keyOfOwner.get(taken)!, tried.add(taken)));
    if (owner !== undefined) keyOfOwner.set(owner, key);
    return owner !== undefined;
  }
}
