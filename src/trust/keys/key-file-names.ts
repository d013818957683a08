import type { Person } from '../../git/ident.ts';

const wordsOf = (text: string): string[] => text.toLowerCase().match(/[\p{L}\p{N}]{3,}/gu) ?? [];

/** Guesses from its path whether a file holds a key with one of these ids, or of these people. A tag's blob has no path. */
export function namedFor(keyIds: Iterable<string>, people: readonly Person[]): (path: string | null) => boolean {
  const names = people.flatMap(({ name, email }) => [name, email.split('@')[0]!]);
  const words = [...new Set([...Array.from(keyIds, (keyId) => keyId.slice(-8)), ...names].flatMap(wordsOf))];
  return (path) => {
    const name = path?.split('/').at(-1);
    return name === undefined || name.startsWith('KEYS') || words.some((word) => name.toLowerCase().includes(word));
  };
}
