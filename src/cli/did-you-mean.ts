import { distance } from 'fastest-levenshtein';

/** What people bring from git, gpg and other verifiers. */
const OTHER_WORDS: Record<string, string> = {
  check: 'verify',
  audit: 'verify',
  log: 'verify',
  'verify-commit': 'verify',
  'verify-tag': 'verify',
  branch: 'ref',
  tag: 'ref',
  level: 'require',
  pin: 'root',
  key: 'trust',
  keyring: 'trust',
  'allowed-signers': 'trust',
  fingerprint: 'trust-key',
  tarball: 'files',
  archive: 'files',
};

/** The known word that was most likely meant, if any is near. */
export function meantWord(given: string, known: readonly string[]): string | null {
  const word = given.toLowerCase().replaceAll('_', '-');
  if (Object.hasOwn(OTHER_WORDS, word) && known.includes(OTHER_WORDS[word]!)) return OTHER_WORDS[word]!;
  const [nearest] = known.toSorted((a, b) => distance(word, a) - distance(word, b));
  if (nearest !== undefined && distance(word, nearest) <= Math.min(2, word.length / 2)) return nearest;
  return (word.length > 2 && known.find((name) => name.startsWith(word) || name.endsWith(`-${word}`))) || null;
}
