import type { Audit } from '../audit/result.ts';
import { keyOf } from '../signatures/check.ts';
import type { Verdict } from '../trust/ruling.ts';
import { listedCommits, listedTags } from '../audit/audit-index.ts';
import { signerName } from '../audit/signer-names.ts';
import { allSigners } from './signers.ts';

export { foundKeys, lookUpKey } from './key-lookup.ts';
export { signerOffer } from './signer-offer.ts';

export interface KeyUsage {
  /** What the key itself signed in the audit's scope; null if nothing. */
  signed: { commits: number; tags: number; verdicts: Record<Verdict, number>; first: number; last: number } | null;
  /** Commits and tags by other keys that are trusted because this one certified them. */
  vouchedFor: number;
}

export function keyUsage(audit: Audit, fingerprint: string): KeyUsage {
  const { rulings, signatures } = audit;
  let vouchedFor = 0;
  // A Sigstore certificate's signatures stand under its identity.
  let name: string | null = fingerprint;
  for (const [kind, listed] of [
    ['commits', listedCommits(audit)],
    ['tags', listedTags(audit)],
  ] as const) {
    for (const at of listed) {
      const check = signatures[kind][at] ?? null;
      if (keyOf(check) === fingerprint) name = signerName(audit, check);
      else if (rulings[kind][at]!.grant?.entry === fingerprint) vouchedFor++;
    }
  }
  return { signed: allSigners(audit).find(({ key }) => key === name) ?? null, vouchedFor };
}
