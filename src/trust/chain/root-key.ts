import type { GoodSignature } from '../../signatures/check.ts';
import { type Grant, type KeyList, NOT_LISTED } from '../../signatures/format.ts';
import { listOfSigner } from '../../signatures/ssh/signers-list.ts';
import type { Judge } from '../judge.ts';

/** The root vouches for itself. What that is worth depends on whether it is pinned. */
export function rootGrant({ signer }: GoodSignature): Grant {
  return { granted: true, entry: signer.fingerprint, identities: [], emailMatches: true };
}

/** The first epoch of a root that has no signers file: the one key that signed it. */
export function rootKeyList(root: GoodSignature, judge: Judge): KeyList {
  if (root.format === 'ssh') return listOfSigner(root.signer);
  const grant = rootGrant(root);
  return {
    keys: [{ fingerprint: root.signer.fingerprint, identities: [] }],
    judge(signature, context) {
      if (signature.format !== root.format || signature.signer.fingerprint !== grant.entry) return NOT_LISTED;
      // Unlike a bare SSH key, these keys limit their own use, and the auditor's keyring knows how.
      const own = judge.auditorJudgement(signature, context);
      return own.granted || own.reason === 'not-listed' ? grant : own;
    },
  };
}
