/** OpenSSH gives up on a list that holds a pattern of this length. */
const PATTERN_LIMIT = 1023;

/** `*` and `?` as in OpenSSH. Only the latest `*` is ever retried, so the cost is at most the two lengths' product. */
export function matchesPattern(text: string, pattern: string): boolean {
  let [at, patternAt, star, resumeAt] = [0, 0, -1, 0];
  while (at < text.length) {
    if (pattern[patternAt] === '*') [star, resumeAt] = [++patternAt, at];
    else if (pattern[patternAt] === '?' || pattern[patternAt] === text[at]) [at, patternAt] = [at + 1, patternAt + 1];
    else if (star >= 0) [at, patternAt] = [++resumeAt, star];
    else return false;
  }
  while (pattern[patternAt] === '*') patternAt++;
  return patternAt === pattern.length;
}

/** A comma-separated list, in which a match of a pattern that starts with `!` overrules every other. */
export function matchesList(text: string, list: string): boolean {
  const entries = list.split(',');
  if (entries.at(-1) === '') entries.pop();
  let matched = false;
  for (const entry of entries) {
    const negated = entry.startsWith('!');
    const pattern = negated ? entry.slice(1) : entry;
    if (pattern.length >= PATTERN_LIMIT) return false;
    if (!matchesPattern(text, pattern)) continue;
    if (negated) return false;
    matched = true;
  }
  return matched;
}

/** OpenSSH stops at the first empty name when it lists principals. */
export function namesIn(list: string): string[] {
  const names = list.split(',');
  const empty = names.indexOf('');
  return empty < 0 ? names : names.slice(0, empty);
}
