import type { InvalidSignature } from '../../signatures/check.ts';
import type { Situation } from './situation.ts';

export interface Answer {
  /** The label that would be shown. */
  says: string;
  /** Whether the label vouches for the commit; null if it does so in part, or if that cannot be told. */
  accepts: boolean | null;
  /** The one rule that decides it. */
  because: string;
}

/** How git or one forge answers. Each follows that program's documentation or source: see docs/rules.md. */
export interface Predictor {
  name: string;
  unsigned: Answer;
  noKey: Answer;
  invalid(signature: InvalidSignature): Answer;
  good(situation: Situation): Answer;
}

export function accept(says: string, because: string): Answer {
  return { says, accepts: true, because };
}

export function refuse(says: string, because: string): Answer {
  return { says, accepts: false, because };
}

/** Why a forge accepts a key on the committer's account: the check of sigtrail's that it lacks, if there is one. */
export function whyAccepted(forge: string, { ruling, format }: Situation): string {
  if (ruling.verdict === 'trusted') return 'The signature is good, and the key is on the right account.';
  if (format === 'ssh' && (ruling.reason === 'outside-validity' || ruling.reason === 'wrong-namespace')) {
    return `${forge} reads no signers file, so the dates and namespaces that one sets for a key do not count.`;
  }
  return `${forge} asks only whose account holds the key, not whether the project gave that key authority.`;
}
