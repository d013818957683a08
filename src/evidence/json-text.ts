import { visible } from '../base/wording.ts';

function escapeIfHidden(character: string): string {
  if (visible(character) === character) return character;
  return character.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** JSON of the same value, in which no character can hide or reorder text in a terminal or a diff. */
export function jsonText(value: unknown, indent = 0): string {
  return JSON.stringify(value, null, indent).replace(/[^\0-~]/gu, escapeIfHidden);
}

/** A list inside a document, one item a line, in pieces: the whole may be longer than a string can be. */
export function* jsonLines(items: Iterable<unknown>, margin: string): Generator<string> {
  let separator = '[';
  for (const item of items) {
    yield `${separator}\n${margin}  ${jsonText(item)}`;
    separator = ',';
  }
  yield separator === '[' ? '[]' : `\n${margin}]`;
}
