import { type Finding, finding } from '../base/finding.ts';
import type { Signer } from '../signatures/check.ts';
import { isFingerprint } from '../signatures/key-item.ts';
import type { AuditorKey } from '../trust/keys/auditor-key.ts';
import type { Unread } from '../trust/keys/key-files.ts';
import type { Ruled } from './result.ts';

const WHY_UNREAD: Record<Unread, string> = {
  'not-kept': 'They were not stored from the folder or zip: update the repository, and pick it again.',
  'too-many': 'The repository has more key files than the search takes.',
};

export function signersOf({ signatures }: Ruled): Signer[] {
  const signers = new Set<Signer>();
  for (const column of [signatures.commits, signatures.tags, ...signatures.mergetags.values()]) {
    for (const check of column) if (check?.status === 'good') signers.add(check.signer);
  }
  return [...signers];
}

/** The primary key's fingerprint, if this one is that of a subkey which signed. */
export function primaryOf(fingerprint: string | null, signers: readonly Signer[]): string | null {
  const owner = signers.find((signer) => 'signingKey' in signer && signer.signingKey === fingerprint);
  return owner && owner.fingerprint !== fingerprint ? owner.fingerprint : null;
}

/** Why a fingerprint changes nothing; null if it names a key. */
function whyUnmatched({ item, role }: AuditorKey, ruled: Ruled, signers: readonly Signer[]): string | null {
  const { fingerprint } = item;
  if (ruled.judge.keys.some((key) => key.item.fingerprint === fingerprint && !isFingerprint(key.item))) return null;
  const own = signers.filter((signer) => signer.fingerprint === fingerprint);
  if (item.format === 'ssh') {
    if (own.length === 0) return 'No signature that was read is by that key.';
    const isCertified = role === 'trusted' && own.every(({ id }) => id !== fingerprint);
    return isCertified ? 'That key signed only with a certificate. Trust the certificate, or its authority.' : null;
  }
  if (role === 'revoked' && own.length > 0) return null;
  if (own[0]?.format === 'x509') return "It is an X.509 certificate's. Give the certificate itself, or its CA's.";
  const primary = primaryOf(fingerprint, signers);
  if (primary) return `It is a subkey's. Its primary key is ${primary}.`;
  const why = ruled.profile.noChain
    ? "With the chain switched off, the repository's own keys are not read."
    : 'No OpenPGP key that was given or found has it as its primary key.';
  return `${why} Check the fingerprint, or give the key as a file.`;
}

/** A mistyped fingerprint must not pass for one that is in use. */
function unmatchedFingerprints(ruled: Ruled): Finding[] {
  const named = ruled.profile.keys.filter(({ item, role }) => isFingerprint(item) && role !== 'known');
  const signers = named.length > 0 ? signersOf(ruled) : [];
  const messages = named.flatMap((key) => {
    const why = whyUnmatched(key, ruled, signers);
    return why === null ? [] : `The ${key.role} fingerprint ${key.item.fingerprint} matched no key. ${why}`;
  });
  return [...new Set(messages)].sort().map((message) => finding('warning', 'fingerprint-unmatched', {}, message));
}

/** The repository's own keys that the auditor trusts by fingerprint. */
function trustedFoundKeys({ judge }: Ruled): Ruled['judge']['supplied'] {
  const trusted = new Set(judge.keys.flatMap(({ item, role }) => (role === 'trusted' ? item : [])));
  return judge.supplied.filter(({ item }) => trusted.has(item));
}

export function keyFindings(ruled: Ruled): Finding[] {
  const findings = unmatchedFingerprints(ruled);
  const { unread } = ruled.foundKeys;
  if (unread && trustedFoundKeys(ruled).length > 0) {
    const message = `Files that could hold the revocation of a trusted key were not read. ${WHY_UNREAD[unread]}`;
    findings.push(finding('error', 'key-files-unread', {}, message));
  }
  return findings;
}

/** What a reader must know of keys that came from the repository itself. */
export function aboutFoundKeys(ruled: Ruled): string[] {
  const taken = trustedFoundKeys(ruled);
  const lines = [...new Map(taken.map(({ item, foundIn }) => [item.fingerprint, foundIn[0]]))].map(
    ([fingerprint, place]) =>
      `The key ${fingerprint} was found in ${place}. A found copy may lack revocations: for those, give a fresh one as a file.`,
  );
  return [...lines, ...ruled.foundKeys.skipped];
}
