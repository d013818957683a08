import { foldEmail } from '../people/directory.ts';
import { accept, type Answer, type Predictor, refuse, whyAccepted } from './predictor.ts';
import type { Situation } from './situation.ts';

const verified = (because: string): Answer => accept('Verified', because);
const unverified = (because: string): Answer => refuse('Unverified', because);

function good(situation: Situation): Answer {
  const { format, committer, forge, revocation, expiry } = situation;
  if (forge === 'github') return verified('GitHub vouches for the commits that it signs for its users.');
  if (forge === 'instance') return unverified('The key is another forge’s, and on no GitHub account.');
  if (!situation.hasAccount(committer)) return unverified('No account has verified the committer’s email.');
  if (format !== 'ssh' && !situation.isNamedInKey(committer)) {
    return unverified('GitHub needs the committer’s email to be among those in the key.');
  }
  if (!situation.isForSigning) return unverified('The key is not for signing.');
  if (expiry === 'at-signing') return unverified('The key was not valid when it signed.');
  if (format === 'x509') {
    const because = 'GitHub trusts the roots in Debian’s ca-certificates, not the ones given to this audit.';
    return { says: 'Verified only if the CA is a public one', accepts: null, because };
  }
  if (!situation.isUploaded) return unverified('No list names the key, so it is taken to be on no account.');
  if (!situation.holdsKey(committer)) return unverified('The key is not on the committer’s account.');
  if (revocation || expiry) {
    const end = revocation ? 'was revoked' : 'expired';
    return verified(`GitHub keeps what it found at the push, if that came before the key ${end}.`);
  }
  return verified(whyAccepted('GitHub', situation));
}

export const github: Predictor = {
  name: 'GitHub',
  unsigned: refuse('No label', 'GitHub does not mark unsigned commits.'),
  noKey: unverified('The key is on no account, unless GitHub has one that this audit lacks.'),
  invalid: () => unverified('The signature does not verify.'),
  good,
};

/** As if both the author and the committer had turned the mode on. */
export const vigilantGithub: Predictor = {
  ...github,
  name: 'GitHub, vigilant mode',
  unsigned: unverified('Vigilant mode marks unsigned commits too.'),
  good(situation) {
    const { author, committer, forge } = situation;
    const answer = good(situation);
    const isOwnWork = foldEmail(author.email) === foldEmail(committer.email) || situation.holdsKey(author);
    if (!answer.accepts || forge || isOwnWork || !situation.hasAccount(author)) return answer;
    const because = 'The author is not the committer, so the signature does not show the author’s consent.';
    return { says: 'Partially verified', accepts: null, because };
  },
};
