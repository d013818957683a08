import { finding } from '../../base/finding.ts';
import { utcTime } from '../../base/wording.ts';
import type { CommitIndex } from '../../git/history.ts';
import type { GoodSignature } from '../../signatures/check.ts';
import type { Refusal, SigningContext } from '../../signatures/format.ts';
import { type BoundKey, whyRevoked, whyTooLate } from '../../signatures/openpgp/index.ts';
import { isOpenPgpSignature } from '../../signatures/signers.ts';
import { commitContext } from '../context.ts';
import type { Ruling } from '../ruling.ts';
import type { SchemeInput } from './scheme.ts';

/** What a repository's certificates say of each signing key, by its fingerprint. */
export type BoundKeys = ReadonlyMap<string, readonly BoundKey[]>;

export function ownersOf(boundKeys: BoundKeys, signingKey: string): BoundKey[] {
  return (boundKeys.get(signingKey) ?? []).filter(({ owned }) => owned);
}

/** By any certificate that owns the key, listed or not. */
export function whyRevokedIn(boundKeys: BoundKeys, signature: GoodSignature, context: SigningContext): Refusal | null {
  if (!isOpenPgpSignature(signature)) return null;
  const revocations = ownersOf(boundKeys, signature.signer.signingKey).flatMap((bound) => bound.revocations);
  return whyRevoked(revocations, signature, context);
}

/** The findings that both schemes make of a commit, given what the repository's keys say of each signing key. */
export function commitReporter(
  input: SchemeInput,
  boundKeys: BoundKeys,
): (commit: CommitIndex, ruling: Ruling) => void {
  const expired = new Set<BoundKey>();

  function reportOnKey(commit: CommitIndex, signature: GoodSignature): void {
    if (!isOpenPgpSignature(signature)) return;
    const oid = input.history.oids[commit];
    for (const bound of ownersOf(boundKeys, signature.signer.signingKey)) {
      const revoked =
        commit === input.root && whyRevoked(bound.revocations, signature, commitContext(input.history, commit));
      if (revoked)
        input.report(
          finding('warning', 'root-key-revoked', { oid }, `The root's signature proves little. ${revoked.detail}`),
        );
      if (expired.has(bound) || !whyTooLate(bound, signature)) continue;
      expired.add(bound);
      const message = `The repository's copy of key ${bound.signingKey} expired on ${utcTime(bound.expires!)}, before it signed this commit. Under ${input.path}, that changes no verdict.`;
      input.report(finding('warning', 'key-expired', { oid }, message));
    }
  }

  return (commit, ruling) => {
    if (ruling.authority === 'chain') reportOnKey(commit, input.signatureOf(commit)!);
  };
}
