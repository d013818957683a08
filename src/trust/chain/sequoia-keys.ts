import { encodeUtf8 } from '../../base/bytes.ts';
import { append } from '../../base/groups.ts';
import type { KeyItem, KeyReading } from '../../signatures/key-item.ts';
import {
  type BoundKey,
  CertificateSet,
  keyIdOf,
  ownSignaturesIn,
  readRepositoryKeys,
} from '../../signatures/openpgp/index.ts';
import type { BoundKeys } from './openpgp-schemes.ts';

/** One entity's `keyring`. */
export interface EntityKeys extends KeyReading {
  /** The primary keys' fingerprints. */
  certificates: ReadonlySet<string>;
  /** To notice when one is taken away. */
  ownSignatures: ReadonlySet<string>;
}

/** A whole policy's certificates. Copies of one are merged, whichever entities hold them. */
export interface PolicyKeys {
  /** By primary fingerprint. */
  copies: ReadonlyMap<string, readonly KeyItem[]>;
  bound: BoundKeys;
}

async function readKeyring(text: string): Promise<EntityKeys> {
  const reading = await readRepositoryKeys(encodeUtf8(text));
  const { certificates } = await CertificateSet.of(reading.items);
  return {
    ...reading,
    certificates: new Set(certificates.map(({ primary }) => primary.fingerprint)),
    ownSignatures: new Set(reading.items.flatMap(ownSignaturesIn)),
  };
}

/** Most versions of a policy share most of their keys, so each keyring is read once, and each certificate checked once. */
export class KeyCache {
  private readonly keyrings = new Map<string, Promise<EntityKeys>>();
  private readonly certificates = new Map<string, Promise<BoundKeys>>();

  entityKeys(keyring: string): Promise<EntityKeys> {
    if (!this.keyrings.has(keyring)) this.keyrings.set(keyring, readKeyring(keyring));
    return this.keyrings.get(keyring)!;
  }

  async policyKeys(keyrings: readonly EntityKeys[]): Promise<PolicyKeys> {
    const distinct = [...new Set(keyrings)];
    // A revocation that stands alone may name its key by id only.
    const byKeyId = new Map<string, KeyItem[]>();
    for (const item of distinct.flatMap(({ items }) => items)) append(byKeyId, keyIdOf(item.fingerprint ?? ''), item);
    const copies = new Map<string, KeyItem[]>();
    const bound = new Map<string, BoundKey[]>();
    for (const certificate of new Set(distinct.flatMap(({ certificates }) => [...certificates]))) {
      const keyId = keyIdOf(certificate);
      const own = (byKeyId.get(keyId) ?? []).filter(({ fingerprint }) => [certificate, keyId].includes(fingerprint!));
      copies.set(certificate, own);
      for (const [signingKey, keys] of await this.merge(own, [])) {
        for (const key of keys) append(bound, signingKey, key);
      }
    }
    return { copies, bound };
  }

  /** A key in the certificates of `inForce`, with what `proposed` adds to those, less its revocations. */
  async updated(inForce: PolicyKeys, proposed: PolicyKeys, signingKey: string): Promise<BoundKey[]> {
    const holders = [inForce, proposed].flatMap(({ bound }) => bound.get(signingKey) ?? []);
    const found: BoundKey[] = [];
    for (const certificate of new Set(holders.map((key) => key.certificate))) {
      const listed = inForce.copies.get(certificate);
      const merged = listed && (await this.merge(listed, proposed.copies.get(certificate) ?? []));
      found.push(...(merged?.get(signingKey) ?? []));
    }
    return found;
  }

  /** Of every keyring that was read, oldest first. */
  async items(): Promise<KeyItem[]> {
    const items = (await Promise.all(this.keyrings.values())).flatMap((keyring) => keyring.items);
    return [...new Map(items.map((item) => [item.id, item])).values()];
  }

  private merge(copies: readonly KeyItem[], proposed: readonly KeyItem[]): Promise<BoundKeys> {
    const ids = new Set(copies.map(({ id }) => id));
    const updates = proposed.filter(({ id }) => !ids.has(id));
    const name = `${[...ids].join()} ${updates.map(({ id }) => id).join()}`;
    if (!this.certificates.has(name)) {
      const merged = CertificateSet.of(copies, { updates }).then((set) => set.allBoundKeys());
      this.certificates.set(name, merged);
    }
    return this.certificates.get(name)!;
  }
}
