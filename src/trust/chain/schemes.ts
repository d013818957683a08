import { readCommit } from '../../git/commit.ts';
import { ObjectError, type Oid, orObjectError, type Repository } from '../../git/repository.ts';
import { readTree } from '../../git/tree.ts';
import type { ChainScheme } from './scheme.ts';

export const TAG_SIGNERS_PATH = '.repo/config/verification/allowed_tag_signers';
const GUIX_PATH = '.guix-authorizations';
const SEQUOIA_PATH = 'openpgp-policy.toml';

/** Where repositories keep their signers. Of several that appear in one commit, the first wins. */
export const SIGNERS_PATHS = [
  '.repo/config/verification/allowed_commit_signers',
  '.repo/config/verification/allowed_commit_signers.txt',
  '.git_allowed_signers',
  '.allowed_signers',
  'allowed_signers',
  '.github/allowed_signers',
  GUIX_PATH,
  SEQUOIA_PATH,
];

/** The paths that the chain looks at in each commit. */
export function watchedPaths(signersPath: string | null): string[] {
  return [...new Set([...(signersPath === null ? SIGNERS_PATHS : [signersPath]), TAG_SIGNERS_PATH])];
}

/** The file's name picks the scheme. */
export async function loadScheme(path: string | null): Promise<ChainScheme> {
  const name = path?.split('/').at(-1);
  if (name === GUIX_PATH) return (await import('./guix.ts')).default;
  if (name === SEQUOIA_PATH) return (await import('./sequoia.ts')).default;
  return (await import('./allowed-signers.ts')).default;
}

/** A guess, from one commit, that the chain will bring OpenPGP keys of its own. A wrong one changes only the time taken. */
export async function suppliesKeys(repository: Repository, tip: Oid): Promise<boolean> {
  const entries = await orObjectError(
    readCommit(repository, tip).then(({ tree }) => (tree ? readTree(repository, tree) : [])),
  );
  return !(entries instanceof ObjectError) && entries.some(({ name }) => name === GUIX_PATH || name === SEQUOIA_PATH);
}
