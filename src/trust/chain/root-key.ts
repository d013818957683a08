import type { GoodSignature } from '../../signatures/check.ts';
import { type Grant, type Judgement, type KeyList, NOT_LISTED } from '../../signatures/format.ts';
import type { Judge } from '../judge.ts';

/** The root vouches for itself. What that is worth depends on whether it is pinned. */
export function rootGrant({ signer }: GoodSignature): Grant {
  return { granted: true, entry: signer.fingerprint, identities: [], emailMatches: true };
}

export function namesSomeone(judgement: Judgement): boolean {
  return judgement.granted && judgement.identities.length > 0;
}

/** The first epoch of a root that has no signers file: the one key that signed it. */
export function rootKeyList(root: GoodSignature, judge: Judge): KeyList {
  const grant = rootGrant(root);
  return {
    keys: [{ fingerprint: root.signer.fingerprint, identities: [] }],
    judge(signature, context) {
      if (signature.format !== root.format || signature.signer.fingerprint !== grant.entry) return NOT_LISTED;
      const own = judge.auditorJudgement(signature, context);
      if (own.granted) return own.entry === grant.entry ? own : grant;
      // Unlike a bare SSH key, the others limit their own use, and the auditor's keyring knows how.
      return root.format === 'ssh' || own.reason === 'not-listed' ? grant : own;
    },
  };
}
