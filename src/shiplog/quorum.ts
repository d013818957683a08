/**
 * Counts distinct maintainers with distinct keys. A key may belong to several maintainers and a maintainer may have
 * several keys, so the count is the size of the largest pairing of the two.
 */
export class Quorum {
  private readonly ownersOfKey = new Map<string, Set<string>>();

  add(key: string, owners: readonly string[]): void {
    if (owners.length === 0) return;
    this.ownersOfKey.set(key, new Set([...(this.ownersOfKey.get(key) ?? []), ...owners]));
  }

  /** The maintainers who count. */
  signers(): string[] {
    const keyOfOwner = new Map<string, string>();
    // The depth is at most the number of maintainers, which the schema bounds.
    const pair = (key: string, tried: Set<string>): boolean => {
      const owners = [...this.ownersOfKey.get(key)!];
      const owner =
        owners.find((free) => !keyOfOwner.has(free)) ??
        owners.find((taken) => !tried.has(taken) && pair(keyOfOwner.get(taken)!, tried.add(taken)));
      if (owner !== undefined) keyOfOwner.set(owner, key);
      return owner !== undefined;
    };
    for (const key of this.ownersOfKey.keys()) pair(key, new Set());
    return [...keyOfOwner.keys()];
  }
}
