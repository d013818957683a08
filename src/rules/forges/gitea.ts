import { accept, type Answer, type Predictor, refuse, whyAccepted } from './predictor.ts';
import type { Situation } from './situation.ts';

const verified = (because: string): Answer => accept('Verified', because);
const noKnownKey = (because: string): Answer => refuse('No known key', because);

function good(situation: Situation): Answer {
  const { format, committer, forge, revocation, expiry } = situation;
  if (format === 'x509') return refuse('Unverified', 'Gitea reads only OpenPGP and SSH signatures.');
  if (forge === 'instance') return verified('Gitea vouches for its own signatures, if this key is the instance’s.');
  if (forge === 'github') return noKnownKey('The key is GitHub’s, and on no account of the instance.');
  if (!situation.isUploaded) return noKnownKey('No list names the key, so it is taken to be on no account.');
  if (!situation.hasAccount(committer) || !situation.holdsKey(committer)) {
    if (format === 'ssh') return noKnownKey('Gitea looks for an SSH key only on the committer’s account.');
    const because = 'Gitea takes an OpenPGP key from any account, and then notes that the committer is someone else.';
    return { says: 'Verified, but not the committer’s', accepts: null, because };
  }
  if (revocation) return verified('Gitea ignores revocation, for as long as the key stays on the account.');
  if (expiry) return verified('Gitea ignores expiry.');
  return verified(whyAccepted('Gitea', situation));
}

export const gitea: Predictor = {
  name: 'Gitea or Forgejo',
  unsigned: refuse('No label', 'Gitea does not mark unsigned commits.'),
  noKey: noKnownKey('The key is on no account, unless the instance has one that this audit lacks.'),
  invalid: ({ format, reason }) => {
    if (format === 'ssh') return noKnownKey('Gitea does not tell a bad SSH signature from an unknown key.');
    const isSuspicious = format === 'openpgp' && reason === 'bad-signature';
    return refuse(isSuspicious ? 'Suspicious' : 'Unverified', 'The signature does not verify.');
  },
  good,
};
