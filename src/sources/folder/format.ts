import { SigtrailError } from '../../base/errors.ts';
import { visible } from '../../base/wording.ts';
import { MAKE_BUNDLE } from '../../git/bundle.ts';
import { parseConfig } from '../../git/config.ts';
import type { HashAlgorithm } from '../../git/repository.ts';

/** Extensions that do not change how refs and objects are read. */
const HARMLESS = [
  'noop',
  'noop-v1',
  'preciousobjects',
  'partialclone',
  'worktreeconfig',
  'compatobjectformat',
  'relativeworktrees',
  'submodulepathconfig',
];

export interface RepositoryFormat {
  hash: HashAlgorithm;
  refStorage: 'files' | 'reftable';
  /** Whether it was cloned with a filter, so that objects are absent by design. */
  isPartial: boolean;
}

function unsupported(what: string): SigtrailError {
  return new SigtrailError(
    'unsupported-source',
    `The repository uses ${visible(what.slice(0, 200))}, which sigtrail cannot read.`,
    `Make a bundle in it and open that: ${MAKE_BUNDLE}`,
  );
}

/** All that is taken from a repository's config: how its files are laid out. */
export function readFormat(configText: string | null): RepositoryFormat {
  const config = parseConfig(configText ?? '');
  const version = config.get('core.repositoryformatversion') ?? '0';
  if (version !== '0' && version !== '1') throw unsupported(`format version ${version}`);
  const hash = config.get('extensions.objectformat') ?? 'sha1';
  if (hash !== 'sha1' && hash !== 'sha256') throw unsupported(`the object format ${hash}`);
  const refStorage = config.get('extensions.refstorage') ?? 'files';
  if (refStorage !== 'files' && refStorage !== 'reftable') throw unsupported(`the ref storage ${refStorage}`);

  const keys = [...config.keys()];
  const known = new Set([...HARMLESS, 'objectformat', 'refstorage'].map((name) => `extensions.${name}`));
  const unknown = keys.find((key) => key.startsWith('extensions.') && !known.has(key));
  // git itself ignores unknown extensions in version 0.
  if (unknown && version === '1') throw unsupported(unknown);

  const isPromisor = (key: string): boolean => /^remote\..*\.promisor$/s.test(key) && config.get(key) !== 'false';
  return { hash, refStorage, isPartial: config.has('extensions.partialclone') || keys.some(isPromisor) };
}
