import type { Person } from '../../git/history.ts';

/** Words for a file of many keys, or of keys that are out of use. */
const SHARED = /(^|\/)KEYS[^/]*$/;
const SHARED_WORDS =
  /revo[kc]|\.rev$|retire|expire|former|compromis|inactive|emerit|archive|ring|\b(old|past|all|team|main|release)/i;

const wordsOf = (text: string): string[] => text.toLowerCase().match(/[\p{L}\p{N}]{3,}/gu) ?? [];

/** Guesses from a path whose key a file holds. A guess only decides what is worth a request. */
export class KeyFileNames {
  private readonly words: string[];

  /** `keys` are key ids or fingerprints, and `people` those in whose name they signed. */
  constructor(keys: readonly string[], people: readonly Person[]) {
    const ends = keys.flatMap((key) => [key.slice(0, 8), key.slice(-8)]);
    const names = people.flatMap(({ name, email }) => [name, email.split('@')[0]!]);
    this.words = [...new Set([...ends, ...names].flatMap(wordsOf))];
  }

  isTheirs(path: string | null): boolean {
    const name = path?.toLowerCase().replace(/\.\w+$/, '');
    return this.words.some((word) => name?.includes(word));
  }

  /** A null path is that of a blob under a tag. */
  mayConcernThem(path: string | null): boolean {
    if (path === null || SHARED.test(path) || this.isTheirs(path)) return true;
    // The key folder's own name, such as `release-keys`, says nothing of one file.
    return SHARED_WORDS.test(path.replace(/^.*?(^|\/|-)keys\//, ''));
  }
}
