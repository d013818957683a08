import { primaryOf, signersOf } from '../audit/key-findings.ts';
import type { Audit } from '../audit/result.ts';
import { isFingerprint, type KeyItem } from '../signatures/key-item.ts';
import { keyIdOf } from '../signatures/signers.ts';
import type { KeyRole } from '../trust/keys/auditor-key.ts';
import { allSigners } from './signers.ts';

/** What an audit knows of the key with some fingerprint. */
export interface KeyLookup {
  fingerprint: string;
  /** The key itself, if it was given or the repository holds it. */
  item: KeyItem | null;
  /** Where the repository holds it, unless it was given. */
  foundIn: string[];
  /** Whom the key, or else what it signed, claims to be. */
  claims: string[];
  forge: string | null;
  /** What this audit was told of it. A revocation outweighs trust. */
  role: Exclude<KeyRole, 'known'> | null;
  /** Set where the fingerprint is only a subkey's. */
  primary: string | null;
  /** Signatures that name its key id, and cannot be checked without the key. */
  unchecked: number;
}

export function lookUpKey(audit: Audit, fingerprint: string): KeyLookup {
  const { judge } = audit;
  const signers = allSigners(audit);
  const [signer, lacking] = [fingerprint, keyIdOf(fingerprint)].map((name) => signers.find(({ key }) => key === name));
  const entries = judge.given.filter(({ item }) => item.fingerprint === fingerprint);
  const given = entries.find(({ item }) => !isFingerprint(item) && item.kind !== 'openpgp-revocation');
  const supplied = given ? undefined : judge.supplied.find(({ item }) => item.fingerprint === fingerprint);
  const item = given?.item ?? supplied?.item ?? null;
  const roles = entries.flatMap(({ item, role }) => (item.kind === 'openpgp-revocation' ? [] : role));
  const names = item?.identities.filter((name) => name !== '*') ?? [];
  return {
    fingerprint,
    item,
    foundIn: supplied?.foundIn ?? [],
    claims: names.length > 0 ? names : ((signer ?? lacking)?.claims ?? []),
    forge: entries.find(({ forge }) => forge)?.forge?.name ?? null,
    role: (['revoked', 'trusted'] as const).find((role) => roles.includes(role)) ?? null,
    primary: item ? null : primaryOf(fingerprint, signersOf(audit)),
    unchecked: item ? 0 : (lacking?.verdicts.unverifiable ?? 0),
  };
}

/** The repository's own keys that this audit used, and the limits that the search for them reached. */
export function foundKeys({ foundKeys: { keys, skipped } }: Audit): Pick<Audit['foundKeys'], 'keys' | 'skipped'> {
  return { keys, skipped };
}
