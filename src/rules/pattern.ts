import { compilePattern, type Pattern } from '../base/pattern.ts';
import type { Ledger } from './ledger.ts';
import type { PatternRule, Rules } from './rules.ts';

/** Null if the rule is off, or if its pattern is bad, which the ledger is told. */
export async function patternOf(rules: Rules, rule: PatternRule, ledger: Ledger): Promise<Pattern | null> {
  if (rules[rule] === '') return null;
  const pattern = await compilePattern(rules[rule], rule.startsWith('commit_message') ? 'multiline' : 'plain');
  if (typeof pattern === 'function') return pattern;
  ledger.cannotEvaluate(rule, pattern.problem);
  return null;
}
