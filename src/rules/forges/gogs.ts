import { accept, type Answer, type Predictor, refuse, whyAccepted } from './predictor.ts';
import type { Situation } from './situation.ts';

const unverified = (because: string): Answer => refuse('Unverified', because);
const OPENPGP_ONLY = unverified('Gogs reads only OpenPGP signatures.');

function good(situation: Situation): Answer {
  const { format, author, revocation, expiry } = situation;
  if (format !== 'openpgp') return OPENPGP_ONLY;
  if (!situation.hasAccount(author) || !situation.holdsKey(author) || !situation.isNamedInKey(author)) {
    return unverified('Gogs goes by the author’s email, not the committer’s, and the key is not the author’s.');
  }
  if (expiry) return unverified('Gogs leaves out a key that has expired, even for its older signatures.');
  if (!situation.isForSigning) return unverified('The key is not for signing.');
  return accept('Verified', revocation ? 'Gogs does not check revocation.' : whyAccepted('Gogs', situation));
}

export const gogs: Predictor = {
  name: 'Gogs',
  unsigned: unverified('The commit is not signed.'),
  noKey: unverified('The key is not on the author’s account, unless Gogs has one that this audit lacks.'),
  invalid: ({ format }) => (format === 'openpgp' ? refuse('Invalid', 'The signature does not verify.') : OPENPGP_ONLY),
  good,
};
