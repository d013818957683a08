import type { RulesInput } from './input.ts';
import type { Ledger } from './ledger.ts';
import { type RuleName, rulesThatAreOn } from './rules.ts';
import { rulesForTags } from './signing-rules.ts';

const REF_RULES: RuleName[] = ['branch_name_regex', 'deny_delete_tag'];
const NO_COMMIT = 'It judges commits, and at this level none counts. Turn it off, or require commits or merges.';
const NO_BRANCH = 'At this level HEAD alone is in scope, and its branch is exempt. Name the branches to judge.';

/** A rule with nothing to judge would pass for one that was kept. */
export function checkLevel(input: RulesInput, ledger: Ledger): void {
  const { rules, leftOut, tags } = input;
  if (leftOut.branches && rules.branch_name_regex !== '') ledger.cannotEvaluate('branch_name_regex', NO_BRANCH);
  if (!leftOut.commits) return;
  const judged = [...REF_RULES, ...(tags.length > 0 ? rulesForTags(input) : [])];
  for (const rule of rulesThatAreOn(rules)) if (!judged.includes(rule)) ledger.cannotEvaluate(rule, NO_COMMIT);
}
