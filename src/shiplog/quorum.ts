/**
 * Counts distinct maintainers with distinct keys. A key may belong to several maintainers and a maintainer may have
 * several keys, so the count is the size of the largest pairing of the two.
 */
export class Quorum {
  private readonly ownersOfKey = new Map<string, readonly string[]>();
  private readonly keyOfOwner = new Map<string, string>();

  add(key: string, owners: readonly string[]): void {
    const known = this.ownersOfKey.get(key) ?? [];
    const all = [...new Set([...known, ...owners])];
    if (all.length === known.length) return;
    this.ownersOfKey.set(key, all);
    // A key that gains an owner, through a second certificate, can free a maintainer for any other key.
    if (known.length > 0) this.keyOfOwner.clear();
    for (const unpaired of known.length > 0 ? this.ownersOfKey.keys() : [key]) this.pair(unpaired, new Set());
  }

  /** The maintainers who count. */
  signers(): string[] {
    return [...this.keyOfOwner.keys()];
  }

  /** Finds the key a maintainer, moving other keys if need be. The schema's limit on maintainers bounds the depth. */
  private pair(key: string, tried: Set<string>): boolean {
    const { keyOfOwner } = this;
    const owners = this.ownersOfKey.get(key)!;
    const owner =
      owners.find((free) => !keyOfOwner.has(free)) ??
      owners.find((taken) => !tried.has(taken) && this.pair(keyOfOwner.get(taken)!, tried.add(taken)));
    if (owner !== undefined) keyOfOwner.set(owner, key);
    return owner !== undefined;
  }
}
