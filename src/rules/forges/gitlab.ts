import { accept, type Answer, type Predictor, refuse, whyAccepted } from './predictor.ts';
import type { Situation } from './situation.ts';

const verified = (because: string): Answer => accept('Verified', because);
const unverified = (because: string): Answer => refuse('Unverified', because);

function good(situation: Situation): Answer {
  const { format, committer, forge, listing, revocation, expiry } = situation;
  if (forge === 'instance') return verified('GitLab vouches for its own signatures, if this key is the instance’s.');
  if (forge === 'github') return unverified('The key is GitHub’s, and on no GitLab account.');
  if (revocation) return unverified('Revoking a key in GitLab unverifies all that it signed, however long ago.');
  if (!situation.hasAccount(committer)) return unverified('No account has verified the committer’s email.');
  if (format !== 'ssh' && !situation.isNamedInKey(committer)) {
    return unverified('GitLab needs the committer’s email to be among those in the key.');
  }
  if (format === 'x509') {
    if (!listing.granted) return unverified(listing.detail);
    return verified('The certificate has a path to a trusted root, and names the committer.');
  }
  if (!situation.isUploaded) return unverified('No list names the key, so it is taken to be on no account.');
  if (!situation.holdsKey(committer)) return unverified('The key is on another user’s account than the committer’s.');
  if (!situation.isForSigning || expiry === 'at-signing')
    return unverified('The key was not valid for this signature.');
  if (expiry) return verified('GitLab keeps what it first found, if it looked before the key expired.');
  return verified(whyAccepted('GitLab', situation));
}

export const gitlab: Predictor = {
  name: 'GitLab',
  unsigned: refuse('No label', 'GitLab does not mark unsigned commits.'),
  noKey: unverified('The key is on no account, unless GitLab has one that this audit lacks.'),
  invalid: () => unverified('The signature does not verify.'),
  good,
};
