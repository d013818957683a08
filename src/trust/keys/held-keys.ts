import type { Signer } from '../../signatures/check.ts';
import type { KeyItem } from '../../signatures/key-item.ts';
import type { AuditorKey } from './auditor-key.ts';

/**
 * The keys of one audit. An OpenPGP certificate becomes the auditor's own when they named it by fingerprint; any other
 * that is found in the repository only lets signatures be checked.
 */
export class HeldKeys {
  readonly keys: AuditorKey[];
  readonly found: KeyItem[] = [];
  private readonly foundById = new Map<string | null, KeyItem>();
  /** The entries that name an OpenPGP certificate, by its fingerprint. */
  private readonly naming = new Map<string | null, AuditorKey[]>();
  private readonly givenWhole: ReadonlySet<string | null>;

  constructor(given: readonly AuditorKey[]) {
    this.keys = [...given];
    for (const key of given.filter(({ item }) => item.kind === 'openpgp-fingerprint')) {
      this.naming.set(key.item.fingerprint, [...this.entriesNaming(key.item), key]);
    }
    const certificates = given.map(({ item }) => item).filter(({ kind }) => kind === 'openpgp-key');
    this.take(certificates);
    this.givenWhole = new Set(certificates.map(({ fingerprint }) => fingerprint));
  }

  /** Takes those of a repository's certificates that are named and were not given. Returns whether there was one. */
  adopt(items: readonly KeyItem[]): boolean {
    return this.take(
      items.filter(({ kind, fingerprint }) => kind === 'openpgp-key' && !this.givenWhole.has(fingerprint)),
    );
  }

  addFound(items: readonly KeyItem[]): void {
    this.adopt(items);
    for (const item of items) {
      this.found.push(item);
      this.foundById.set(item.id, item);
    }
  }

  /** Anyone can append a key to a trusted certificate, so the signer must be one that the certificate owns. */
  isOnlyFound({ needsKey, fingerprint }: Signer): boolean {
    const item = this.foundById.get(needsKey);
    if (!item) return false;
    return item.fingerprint !== fingerprint || !this.entriesNaming(item).some(({ role }) => role === 'trusted');
  }

  isRevokedByName(signer: Signer): boolean {
    return this.naming.size > 0 && this.entriesNaming(signer).some(({ role }) => role === 'revoked');
  }

  private entriesNaming({ fingerprint }: { fingerprint: string | null }): AuditorKey[] {
    return this.naming.get(fingerprint) ?? [];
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
