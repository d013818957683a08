import { accept, type Answer, type Predictor, refuse } from './predictor.ts';
import type { Situation } from './situation.ts';

const GOOD = 'G (good)';
const UNKNOWN = 'U (good, validity unknown)';
const BAD = 'B (bad)';
const UNCHECKED = 'E (cannot be checked)';
const NONE = 'N (no signature)';
const KEY_EXPIRED = 'Y (good, key expired)';

function ssh({ listing, revocation, ruling }: Situation): Answer {
  if (!listing.granted && listing.reason === 'wrong-namespace') {
    return refuse(BAD, 'The key is listed, but not for the git namespace, and git calls any such refusal bad.');
  }
  if (!listing.granted) {
    const because = 'git reads one signers file for all of history, and the newest does not allow this key.';
    return refuse(UNKNOWN, ruling.verdict === 'trusted' ? because : `git finds no principal for it. ${listing.detail}`);
  }
  if (revocation) return refuse(BAD, 'git calls a signature by a listed key that is revoked bad.');
  if (ruling.verdict === 'trusted') return accept(GOOD, 'The key is in the signers file.');
  if (ruling.reason === 'forge-key') return accept(GOOD, 'git does not tell a forge’s key from a person’s.');
  return accept(GOOD, 'git applies the newest signers file to all of history, and does not ask who wrote it or when.');
}

function openPgp(situation: Situation): Answer {
  const { listing, revocation, expiry } = situation;
  if (!situation.isForSigning) return refuse(UNCHECKED, 'GnuPG does not use a key that is not for signing.');
  if (situation.hasSignatureExpired) return refuse('X (good, expired)', 'The signature’s own expiry date has passed.');
  if (revocation) return refuse('R (good, key revoked)', 'GnuPG flags all signatures of a revoked key, however old.');
  if (expiry) return refuse(KEY_EXPIRED, 'GnuPG asks whether the key is valid today, not whether it was at signing.');
  if (listing.granted) return accept(GOOD, 'The key is in the keyring, and taken as certified there.');
  return refuse(UNKNOWN, 'GnuPG would have the key but no certification of it; it reads no list in the repository.');
}

function x509({ listing, revocation, expiry, ruling }: Situation): Answer {
  if (revocation) return refuse(UNKNOWN, 'gpgsm finds the signature good and the certificate revoked.');
  if (expiry) return refuse(KEY_EXPIRED, 'gpgsm asks whether the certificate is valid today.');
  if (!listing.granted) return refuse(UNKNOWN, listing.detail);
  if (ruling.verdict === 'trusted') return accept(GOOD, 'The certificate has a path to a trusted root.');
  return accept(GOOD, 'git does not compare the certificate’s emails with the committer’s.');
}

export const git: Predictor = {
  name: 'git (%G?)',
  unsigned: refuse(NONE, 'The commit is not signed.'),
  noKey: refuse(UNCHECKED, 'The key is not in the keyring.'),
  invalid: ({ reason, format }) =>
    reason === 'bad-signature' || format === 'ssh'
      ? refuse(BAD, 'The signature does not verify.')
      : refuse(NONE, 'git reports a signature that GnuPG cannot parse as none at all.'),
  good: (situation) => ({ ssh, openpgp: openPgp, x509 })[situation.format](situation),
};
