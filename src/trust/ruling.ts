import type { Check } from '../signatures/check.ts';
import type { Grant, UntrustedReason } from '../signatures/format.ts';

export const VERDICTS = ['trusted', 'untrusted', 'unverifiable', 'invalid', 'unsigned'] as const;
export type Verdict = (typeof VERDICTS)[number];
export type Reason = UntrustedReason | 'no-key' | 'unsupported' | 'missing-object' | 'bad-signature' | 'malformed';
export type Authority = 'auditor' | 'chain' | 'shiplog';

/** A verdict with its grounds. Equal rulings may be one shared object. */
export interface Ruling {
  verdict: Verdict;
  reason: Reason | null;
  /** Why, in a sentence. */
  detail: string;
  /** Who granted a `trusted`; the repository's own authority where both did. */
  authority: Authority | null;
  grant: Grant | null;
  /** The forge whose key signed, if one did. */
  forge: string | null;
}

/** Whether a ruling can change the signers or stand for a root. A key that signs for anyone who asks cannot. */
export function vouches({ verdict, forge, grant }: Ruling): boolean {
  return verdict === 'trusted' && forge === null && !grant?.anyIdentity;
}

/** The checks that go with a `History`. Null stands for "not signed". */
export interface Signatures {
  /** By `CommitIndex`. */
  readonly commits: readonly (Check | null)[];
  /** By position in `History.tags`. */
  readonly tags: readonly (Check | null)[];
  /** By the merge's `CommitIndex`, in the order of `History.mergetags`. */
  readonly mergetags: ReadonlyMap<number, readonly (Check | null)[]>;
}
