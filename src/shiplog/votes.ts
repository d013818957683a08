import type { CommitIndex } from '../git/history.ts';
import type { GoodSignature } from '../signatures/check.ts';
import type { SigningContext } from '../signatures/format.ts';
import { commitContext } from '../trust/context.ts';
import type { AuditState } from './input.ts';
import type { Roster, Vote } from './roster.ts';

/** A commit dated before the roster that judges it does not bring an expired key back. */
export function contextUnder(state: AuditState, commit: CommitIndex, roster: Roster): SigningContext {
  const context = commitContext(state.history, commit);
  return { ...context, latestTime: Math.max(context.time, roster.since) };
}

/** The auditor can take a key's voice away, and never give it one. A forge signs for anyone with an account. */
export function mayVouch({ input: { judge } }: AuditState, signature: GoodSignature, context: SigningContext): boolean {
  return judge.revocation(signature, context) === null && judge.forgeOf(signature, context) === null;
}

/** Whose voice a commit's own signature is, under a roster. Null unless the signature is good. */
export async function voteOf(
  state: AuditState,
  commit: CommitIndex,
  roster: Roster,
  context = contextUnder(state, commit, roster),
): Promise<Vote | null> {
  const signature = state.goodSignature(commit);
  if (signature === null) return null;
  const vote = await roster.vote(signature, context, 'git');
  return mayVouch(state, signature, context) ? vote : { ...vote, maintainers: [] };
}
