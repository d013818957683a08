import type { Finding } from '../base/finding.ts';
import type { CommitIndex } from '../git/history.ts';
import { keyOf } from '../signatures/check.ts';
import { keysEverListed } from './audit-index.ts';
import type { Level } from './level.ts';
import { perAudit } from './per-audit.ts';
import type { Audit } from './result.ts';

/** `unproven` and `problems` are both the result `fail`. The first lacks keys, a pin, objects or a fitting level. */
export type Answer = 'passes' | 'unproven' | 'problems';

/** What must be shown with any answer, so that a weaker pass never reads as a stronger. */
export interface Answered {
  answer: Answer;
  level: { name: Level; minSigners: number | null; acceptCleanMerges: boolean };
  chain: { pinned: boolean } | null;
  /** Of what counts. Any that is a forge must be among them. */
  signers: readonly { forge: string | null }[];
}

export const ANSWER_TITLES: Record<Answer, string> = {
  passes: 'Passes',
  unproven: 'Not proven yet',
  problems: 'Problems found',
};

/** Errors for a check that could not be made, each with its words in a summary. */
const UNMADE_CHECKS = {
  'rule-not-evaluated': 'a rule could not be checked',
  'key-files-unread': 'files that could revoke a trusted key were not read',
};

export function unmadeChecks(errors: ReadonlySet<string>): string[] {
  return Object.entries(UNMADE_CHECKS).flatMap(([code, words]) => (errors.has(code) ? words : []));
}

/** Errors that say what the audit lacked. Any other, a code that is added later included, says that something is wrong. */
const LACKS = new Set([
  'root-not-pinned',
  'requirement-not-met',
  'missing-object',
  'shallow-clone',
  'bundle-prerequisites',
  ...Object.keys(UNMADE_CHECKS),
]);

export function isProblem({ severity, code }: Finding): boolean {
  return severity === 'error' && !LACKS.has(code);
}

const onMainLine = perAudit(({ history, mainLine }) => new Set(history.firstParentLine(mainLine.tip)));

/** Under a pinned list of signers, the project itself has said who may put commits on its main line, and who may tag. */
function isListed({ chain }: Audit, commit: CommitIndex): boolean {
  return chain?.pinned === true && chain.signersPath !== null && chain.leaves(commit).some(({ file }) => file !== null);
}

/** Whether a verdict that counts is a sign that something is wrong, and not only of something that the auditor lacks. */
export function isProblemVerdict(audit: Audit, kind: 'commits' | 'tags', at: number): boolean {
  const { history, rulings, signatures } = audit;
  const { verdict, reason, forge } = rulings[kind][at]!;
  if (verdict === 'invalid' || reason === 'revoked') return true;
  if (verdict === 'trusted' || forge !== null || reason === 'missing-object' || reason === 'unsupported') return false;
  const isOutOfTurn = reason === 'not-listed' || reason === 'outside-validity';
  if (isOutOfTurn && keysEverListed(audit).has(keyOf(signatures[kind][at] ?? null))) return true;
  if (kind === 'tags') return verdict !== 'unsigned' && isListed(audit, history.tags[at]!.commit);
  // Some forges' merge buttons sign with nothing.
  const mayBeButton = verdict === 'unsigned' && history.parentsOf(at).length === 2;
  return !mayBeButton && isListed(audit, at) && onMainLine(audit).has(at);
}

export const answerOf = perAudit((audit): Answer => {
  const { result, findings, coverage } = audit;
  if (result === 'pass') return 'passes';
  const isWrong =
    findings.some(isProblem) ||
    coverage.counted.some((counts, at) => counts === 1 && isProblemVerdict(audit, 'commits', at)) ||
    coverage.tagCounted.some((counts, at) => counts === 1 && isProblemVerdict(audit, 'tags', at));
  return isWrong ? 'problems' : 'unproven';
});
