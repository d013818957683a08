import { Pace } from '../base/pace.ts';
import type { Control } from '../base/progress.ts';
import type { CommitIndex, History, TagRecord } from '../git/history.ts';
import type { Oid, Repository } from '../git/repository.ts';
import type { GoodSignature } from '../signatures/check.ts';
import type { LogOutcome } from '../signatures/format.ts';
import type { Check } from '../signatures/check.ts';
import type { AuditorKey } from '../trust/keys/auditor-key.ts';
import type { Ruling, Signatures } from '../trust/ruling.ts';
import type { Rules } from './rules.ts';

export interface RulesInput {
  repository: Repository;
  history: History;
  signatures: Signatures;
  /** By `CommitIndex`. */
  rulings: readonly Ruling[];
  /** 1 for each commit that counts toward the result. */
  counted: Uint8Array;
  /** The signed tags that count. */
  tags: readonly { tag: TagRecord; check: Check; ruling: Ruling }[];
  /** Where merged commits do not count, a merge answers for all that it brings to this one of its parents. */
  lineParentOf: ((commit: CommitIndex) => CommitIndex) | null;
  /** The clean merges that would have answered so. Their parents, which count in their place, do not. */
  cleanMerges: readonly CommitIndex[];
  /** What the level keeps from the rules altogether. */
  leftOut: { commits: boolean; branches: boolean };
  /** The refs in scope that are not shiplog's, by full name. */
  refs: readonly string[];
  mainRef: string | null;
  rules: Rules;
  /** The auditor's keys and the built-in ones, which say who the forges are. */
  keys: readonly AuditorKey[];
  logEntry(signature: GoodSignature): LogOutcome | null;
  /** The refs as an earlier audit saw them, or as they stood before a push. */
  earlierRefs: Record<string, Oid> | null;
  control?: Control;
}

/** Visits the commits that the rules apply to, parents first, pausing now and then so that a cancel is heard. */
export async function forEachCounted(
  { history, counted, control }: RulesInput,
  visit: (commit: CommitIndex) => void | Promise<void>,
): Promise<void> {
  const pace = new Pace(control?.signal);
  for (let done = 0; done < history.order.length; done++) {
    const commit = history.order[done]!;
    if (!counted[commit]) continue;
    const visiting = visit(commit);
    if (visiting) await visiting;
    if (!pace.due) continue;
    control?.onProgress?.({ phase: 'judging', done, total: history.size });
    await pace.rest();
  }
}
