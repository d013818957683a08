import { compilePattern } from '../base/pattern.ts';

export { readForgeSigning, readPeople, readRules } from '../rules/read.ts';

/** What is wrong with a pattern, or null. */
export async function patternProblem(source: string): Promise<string | null> {
  const pattern = await compilePattern(source);
  return typeof pattern === 'function' ? null : pattern.problem;
}
