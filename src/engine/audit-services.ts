import { createHasher } from '../git/hash.ts';
import { loadHashes } from '../signatures/crypto/hashes.ts';
import type { VerifierPool } from '../signatures/pool.ts';
import { Auditor } from './auditor.ts';
import { RepositoryCache } from './repository-cache.ts';

export { downloadSmallFile } from '../sources/remote/download.ts';
export { importRepository, updateRepository } from './intake.ts';

/** The part of the repository worker that the start page does not need, and that is loaded with the first repository. */
export function openAuditServices(pool: VerifierPool): { repositoryCache: RepositoryCache; auditor: Auditor } {
  // WebAssembly compiles while the store opens and the source is asked for.
  void Promise.all([createHasher('sha1'), loadHashes()]);
  const repositoryCache = new RepositoryCache();
  return { repositoryCache, auditor: new Auditor(repositoryCache, pool) };
}
