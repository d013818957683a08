import type { Signer } from '../../signatures/check.ts';
import type { KeyItem } from '../../signatures/key-item.ts';
import type { AuditorKey } from './auditor-key.ts';
import { describePlace, type FoundKey } from './key-place.ts';

/** A certificate that the repository supplied, and in words where it lies. */
export interface SuppliedKey {
  item: KeyItem;
  foundIn: string[];
}

/**
 * The keys of one audit. An OpenPGP certificate becomes the auditor's own when they named it by fingerprint; any other
 * that is found in the repository only lets signatures be checked.
 */
export class HeldKeys {
  readonly keys: AuditorKey[];
  /** From key files and from the chain's keyring or policy. */
  readonly supplied: SuppliedKey[] = [];
  private readonly foundById = new Map<string | null, SuppliedKey>();
  /** The entries that name an OpenPGP certificate, by its fingerprint. */
  private readonly naming = new Map<string | null, AuditorKey[]>();
  private readonly givenWhole: ReadonlySet<string | null>;
  private readonly loneRevocations: KeyItem[] = [];

  constructor(given: readonly AuditorKey[]) {
    this.keys = [...given];
    for (const key of given.filter(({ item }) => item.kind === 'openpgp-fingerprint')) {
      this.naming.set(key.item.fingerprint, [...this.entriesNaming(key.item), key]);
    }
    const certificates = given.map(({ item }) => item).filter(({ kind }) => kind === 'openpgp-key');
    this.take(certificates);
    this.givenWhole = new Set(certificates.map(({ fingerprint }) => fingerprint));
  }

  /** The certificates out of key files, and the chain's revocations of those that the auditor named. */
  get found(): KeyItem[] {
    return [...this.foundById.values()].map(({ item }) => item).concat(this.loneRevocations);
  }

  /** Returns whether one of them became the auditor's. */
  addFromChain(items: readonly KeyItem[]): boolean {
    const certificates = items.filter(({ kind }) => kind === 'openpgp-key');
    const named = [...this.naming.keys()].filter((fingerprint) => !this.givenWhole.has(fingerprint));
    for (const item of items.filter(({ kind }) => kind === 'openpgp-revocation')) {
      // It may name its key by id. Whether the key made it is checked when it is applied.
      if (named.some((fingerprint) => fingerprint?.includes(item.fingerprint ?? ''))) this.loneRevocations.push(item);
    }
    return this.supply(certificates.map((item) => ({ item, foundIn: ["the chain's keyring or policy"] })));
  }

  addFound(keys: readonly FoundKey[]): void {
    const supplied = keys.map(({ item, places }) => ({ item, foundIn: places.map(describePlace) }));
    for (const key of supplied) this.foundById.set(key.item.id, key);
    this.supply(supplied);
  }

  /** The key file's certificate without which a signature could not have been checked. */
  foundFor({ needsKey }: Signer): SuppliedKey | undefined {
    return this.foundById.get(needsKey);
  }

  /** Anyone can append a key to a trusted certificate, so the signer must be one that the certificate owns. */
  isOnlyFound(signer: Signer): boolean {
    const item = this.foundFor(signer)?.item;
    if (!item) return false;
    return item.fingerprint !== signer.fingerprint || !this.entriesNaming(item).some(({ role }) => role === 'trusted');
  }

  isRevokedByName(signer: Signer): boolean {
    return this.naming.size > 0 && this.entriesNaming(signer).some(({ role }) => role === 'revoked');
  }

  private entriesNaming({ fingerprint }: { fingerprint: string | null }): AuditorKey[] {
    return this.naming.get(fingerprint) ?? [];
  }

  private supply(keys: readonly SuppliedKey[]): boolean {
    const fresh = keys.filter(({ item }) => !this.givenWhole.has(item.fingerprint));
    for (const key of fresh) this.supplied.push(key);
    return this.take(fresh.map(({ item }) => item));
  }

  /** An entry that is only known adds nothing, unless it marks a forge: a roster could then rest on a found key. */
  private take(certificates: readonly KeyItem[]): boolean {
    const before = this.keys.length;
    for (const item of certificates) {
      const entries = this.entriesNaming(item).filter(({ role, forge }) => role !== 'known' || forge);
      for (const entry of entries) this.keys.push({ ...entry, item });
    }
    return this.keys.length > before;
  }
}
