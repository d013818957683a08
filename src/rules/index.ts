import { checkFiles } from './file-rules.ts';
import { checkForgeConditions } from './forge-conditions.ts';
import type { RulesInput } from './input.ts';
import { Ledger, type RulesOutcome } from './ledger.ts';
import { checkLevel } from './level.ts';
import { checkMessages } from './message-rules.ts';
import { checkBranchNames, checkTagDeletions } from './ref-rules.ts';
import { checkSigning } from './signing-rules.ts';
import { checkUsers } from './user-rules.ts';

/** Holds a history to the rules that its server should have enforced. Rules add errors; they never change a verdict. */
export async function applyRules(input: RulesInput): Promise<RulesOutcome> {
  const ledger = new Ledger();
  checkLevel(input, ledger);
  await checkSigning(input, ledger);
  await checkForgeConditions(input, ledger);
  await checkUsers(input, ledger);
  await checkMessages(input, ledger);
  await checkFiles(input, ledger);
  await checkBranchNames(input, ledger);
  checkTagDeletions(input, ledger);
  return ledger.close();
}
