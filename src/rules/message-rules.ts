import { messageOfCommit, readCommit } from '../git/commit.ts';
import { ObjectError, orObjectError } from '../git/repository.ts';
import { forEachCounted, type RulesInput } from './input.ts';
import { type Ledger, quoted } from './ledger.ts';
import { patternOf } from './pattern.ts';
import type { RuleName } from './rules.ts';

const SIGN_OFF = 'Signed-off-by:';

/** A line of the form "Signed-off-by: Name <user@host>". */
function isSignOff(line: string): boolean {
  if (!line.startsWith(SIGN_OFF)) return false;
  const open = line.indexOf('<', SIGN_OFF.length + 1);
  const at = open < 0 ? -1 : line.indexOf('@', open + 2);
  return at >= 0 && line.includes('>', at + 2);
}

interface MessageRule {
  rule: RuleName;
  isKept: (message: string) => boolean;
  breach: string;
}

async function messageRules({ rules }: RulesInput, ledger: Ledger): Promise<MessageRule[]> {
  const checks: MessageRule[] = [];
  const required = await patternOf(rules, 'commit_message_regex', ledger);
  if (required) {
    const breach = `The message does not match ${quoted(rules.commit_message_regex)}.`;
    checks.push({ rule: 'commit_message_regex', isKept: required, breach });
  }
  const forbidden = await patternOf(rules, 'commit_message_negative_regex', ledger);
  if (forbidden) {
    checks.push({
      rule: 'commit_message_negative_regex',
      // GitLab drops the final line end for this rule alone.
      isKept: (message) => !forbidden(message.replace(/\r?\n$/, '')),
      breach: `The message matches the forbidden pattern ${quoted(rules.commit_message_negative_regex)}.`,
    });
  }
  if (rules.reject_non_dco_commits) {
    checks.push({
      rule: 'reject_non_dco_commits',
      isKept: (message) => message.split('\n').some((line) => isSignOff(line.trimStart())),
      breach: 'The message has no “Signed-off-by: Name <email>” line.',
    });
  }
  return checks;
}

export async function checkMessages(input: RulesInput, ledger: Ledger): Promise<void> {
  const checks = await messageRules(input, ledger);
  if (checks.length === 0) return;
  await forEachCounted(input, async (commit) => {
    const oid = input.history.oids[commit]!;
    const read = await orObjectError(readCommit(input.repository, oid));
    const message = read instanceof ObjectError ? null : messageOfCommit(read);
    for (const { rule, isKept, breach } of checks) {
      if (message === null) ledger.cannotEvaluate(rule, 'The commit could not be read again.', oid);
      else if (!isKept(message)) ledger.breach(rule, { oid }, breach);
    }
  });
}
