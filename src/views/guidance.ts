import { type Cause, causes } from '../advice/causes.ts';
import { ladderOf, type Rung } from '../advice/ladder.ts';
import { practiceOf } from '../advice/practice.ts';
import { failingRefs, type Suggestion, suggestionsFor } from '../advice/suggestions.ts';
import { answerOf } from '../audit/answer.ts';
import type { Audit } from '../audit/result.ts';
import type { Oid } from '../git/repository.ts';

const MOST_NAMED = 3;
const MOST_TO_CONFIRM = 6;

export type CauseKind = 'problems' | 'lacks' | 'warnings';

/** What the overview says of how the project signs, and what to do next. */
export interface Guidance {
  practice: string[];
  /** Each with its busiest signers only. */
  ladder: (Rung & { signerCount: number })[];
  suggestions: Suggestion[];
  /** Where only some of the refs in scope fail: the first of them, and their number. */
  failing: { refs: string[]; total: number } | null;
  /** Where nothing else stands before a pass: the root, and an object of each signer, that the auditor could confirm. */
  toConfirm: { root: Oid | null; signed: Oid[] };
}

function wantsKey(cause: Cause): boolean {
  return (
    cause.kind === 'verdict' && ['not-listed', 'forge-key', 'no-key', 'outside-chain'].includes(cause.reason ?? '')
  );
}

function toConfirm(audit: Audit): Guidance['toConfirm'] {
  const { request, chain } = audit;
  const { total, causes: errors } = causes(audit, 'error', MOST_TO_CONFIRM);
  const isCurable = (cause: Cause): boolean =>
    wantsKey(cause) || (cause.kind === 'finding' && ['root-not-pinned', 'requirement-not-met'].includes(cause.code));
  if (answerOf(audit) === 'problems' || total > MOST_TO_CONFIRM || !errors.every(isCurable))
    return { root: null, signed: [] };
  const wantsPin = ladderOf(audit).some(({ level, step }) => level === request.level && step?.root !== undefined);
  // Until the auditor has chosen a question, no key is put forward as the answer to it.
  const signed = request.isNamed ? errors.flatMap((cause) => (cause.kind === 'verdict' ? cause.oid : [])) : [];
  return { root: wantsPin ? chain!.rootOid : null, signed };
}

/** The first `limit` causes of one kind: what is wrong, what the audit only lacks, or warnings. */
export function causesOfKind(audit: Audit, kind: CauseKind, limit: number): { total: number; causes: Cause[] } {
  const all = causes(audit, kind === 'warnings' ? 'warning' : 'error', Infinity).causes.filter(
    ({ isProblem }) => isProblem === (kind === 'problems'),
  );
  return { total: all.length, causes: all.slice(0, limit) };
}

export function guidance(audit: Audit): Guidance {
  const failing = audit.result === 'fail' ? failingRefs(audit) : [];
  const isPartial = failing.length > 0 && failing.length < audit.refs.length;
  return {
    practice: practiceOf(audit),
    ladder: ladderOf(audit).map((rung) => ({
      ...rung,
      signers: rung.signers.slice(0, MOST_NAMED),
      signerCount: rung.signers.length,
    })),
    suggestions: suggestionsFor(audit),
    failing: isPartial ? { refs: failing.slice(0, MOST_NAMED), total: failing.length } : null,
    toConfirm: toConfirm(audit),
  };
}
