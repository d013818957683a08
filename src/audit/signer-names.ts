import { type Check, keyOf, type Signer } from '../signatures/check.ts';
import { keyIdOf } from '../signatures/signers.ts';
import { perAudit } from './per-audit.ts';
import type { Audit } from './result.ts';

export function identityName({ name, issuer }: NonNullable<Signer['identity']>): string {
  return `${name} (${issuer})`;
}

/** The OpenPGP certificate that each key id made good signatures for; null where two share the id. */
const ownersByKeyId = perAudit(({ signatures }) => {
  const signers = new Set<Signer & { signingKey?: string }>();
  for (const checks of [signatures.commits, signatures.tags]) {
    for (const check of checks) if (check?.status === 'good' && check.format === 'openpgp') signers.add(check.signer);
  }
  const owners = new Map<string, string | null>();
  for (const { fingerprint, signingKey = fingerprint } of signers) {
    for (const id of [fingerprint, signingKey].map(keyIdOf)) {
      owners.set(id, !owners.has(id) || owners.get(id) === fingerprint ? fingerprint : null);
    }
  }
  return owners;
});

/**
 * Whom a signature names, in a form to show and to group by: a Sigstore identity with its issuer, whichever certificate
 * it had that day; else the key, and for an OpenPGP key id its certificate where that is known. It proves nothing.
 */
export function signerName(audit: Audit, check: Check | null | undefined): string | null {
  if (check?.status === 'good' && check.signer.identity) return identityName(check.signer.identity);
  const key = keyOf(check ?? null);
  if (key === null || check?.format !== 'openpgp' || check.status === 'good') return key;
  return ownersByKeyId(audit).get(key) ?? key;
}
