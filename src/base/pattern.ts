import { messageOf } from './errors.ts';

/** GitLab's limit. */
const PATTERN_CHARACTERS = 511;

/** Whether the text matches. Takes linear time. */
export type Pattern = (text: string) => boolean;

/** RE2's complaints, each with what to do about it. */
const ADVICE: [complaint: RegExp, advice: string][] = [
  [/`\(\?<?[=!]/, 'RE2 has no lookahead or lookbehind. To forbid something, use a rule that rejects a match.'],
  [/escape sequence: `\\[1-9gk]/, 'RE2 has no backreferences.'],
  [/escape sequence: `\\Z/, 'Write \\z for the end of the text.'],
  [/escape sequence/, 'RE2 does not know that escape. Write \\\\ for a backslash.'],
  [/missing closing \)/, 'A “(” is never closed. Write \\( for the character itself.'],
  [/unexpected \)/, 'A “)” closes nothing. Write \\) for the character itself.'],
  [/missing closing \]/, 'A “[” is never closed. Write \\[ for the character itself.'],
  [/missing argument to repetition/, 'Nothing stands before it to repeat. This is no glob: write \\.exe$, not *.exe.'],
  [/nested repetition/, 'Two repeat signs follow each other. RE2 has no possessive repeats.'],
  [/repeat count/, 'Counts run from the lower to the higher, and to at most 1000 in all.'],
  [/character class range/, 'A range runs from the lower character to the higher, and a named class must exist.'],
  [/trailing backslash/, 'Write \\\\ for a backslash.'],
];

function explain(error: unknown): string {
  const complaint = messageOf(error).replace(/^error parsing regexp: /, '');
  const advice = ADVICE.find(([known]) => known.test(complaint))?.[1];
  return `The pattern is not valid RE2 (${complaint}).${advice ? ` ${advice}` : ''}`;
}

/** An RE2 pattern that may occur anywhere in a text, unless it must match the `whole`. */
export async function compilePattern(
  source: string,
  mode: 'plain' | 'multiline' | 'whole' = 'plain',
): Promise<Pattern | { problem: string }> {
  const characters = [...source].length;
  if (characters > PATTERN_CHARACTERS) {
    return { problem: `The pattern has ${characters} characters, and the limit is ${PATTERN_CHARACTERS}.` };
  }
  const { RE2JS } = await import('re2js');
  try {
    // Without the flag first, since a complaint would quote it as part of the pattern.
    const plain = RE2JS.compile(source);
    const compiled = mode === 'multiline' ? RE2JS.compile(source, RE2JS.MULTILINE) : plain;
    return (text) => (mode === 'whole' ? compiled.matches(text) : compiled.test(text));
  } catch (error) {
    return { problem: explain(error) };
  }
}
