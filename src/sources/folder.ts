import { SigtrailError } from '../base/errors.ts';
import { LIMITS } from '../base/limits.ts';
import type { Control } from '../base/progress.ts';
import { count } from '../base/wording.ts';
import { MAKE_BUNDLE } from '../git/bundle.ts';
import type { FileTree } from '../git/files.ts';
import { type HashAlgorithm, type Oid, OID_BYTES, type Repository, type SourceNotice } from '../git/repository.ts';
import { createStore } from '../git/store.ts';
import { Folder } from './folder/folder.ts';
import { readFormat } from './folder/format.ts';
import { type GitFolders, locateRepository } from './folder/locate.ts';
import { ObjectFolders } from './folder/objects.ts';
import { readFileRefs } from './folder/refs.ts';
import { readReftableRefs } from './folder/reftable-refs.ts';

export interface FolderOptions {
  /** More folders laid out like `objects`, such as the quarantine that git gives a pre-receive hook. */
  extraObjects?: FileTree[];
}

const PARTIAL_CLONE =
  'This is a partial clone, and sigtrail does not fetch what it left out; a clone without --filter has everything.';

async function readShallow(git: Folder, hash: HashAlgorithm): Promise<Set<Oid>> {
  const pattern = new RegExp(`^[0-9a-f]{${OID_BYTES[hash] * 2}}`, 'gm');
  return new Set((await git.readText('shallow', LIMITS.refListBytes))?.match(pattern));
}

/** A warning only: the walk reports each absent parent that the audit needs as an error. */
function shallowNotices(shallow: ReadonlySet<Oid>): SourceNotice[] {
  if (shallow.size === 0) return [];
  const message =
    `This is a shallow clone: its history is cut off at ${count(shallow.size, 'commit')}. ` +
    'Fetch the rest with: git fetch --unshallow';
  return [{ code: 'shallow-clone', severity: 'warning', ref: null, message }];
}

/** Opens a work tree, its `.git`, a bare repository, or a folder with just one of those in it. */
export async function openFolder(tree: FileTree, control?: Control, options: FolderOptions = {}): Promise<Repository> {
  const git = await locateRepository(new Folder(tree));
  if (!git) {
    throw new SigtrailError(
      'not-a-repository',
      'The folder is not a git repository: it has no .git folder, and is not a bare repository.',
      `Open the top folder of a clone. If .git is left out of it, open a bundle made with: ${MAKE_BUNDLE}`,
    );
  }
  return openGitFolders(git, control, options);
}

export async function openGitFolders(
  git: GitFolders,
  control?: Control,
  options: FolderOptions = {},
): Promise<Repository> {
  const config = await git.common.readText('config');
  const { hash, refStorage, isPartial } = readFormat(config);
  const { list, aliases, head } = await (refStorage === 'files'
    ? readFileRefs(git, hash, control?.signal)
    : readReftableRefs(git, hash));
  const { extraObjects = [] } = options;
  // The first push to a repository has objects in quarantine and no refs yet.
  if (list.refs.size === 0 && head.oid === null && list.notices.length === 0 && extraObjects.length === 0) {
    const hint = 'Commit or fetch something first, or open another repository.';
    throw new SigtrailError('empty-repository', 'The repository is empty: it has no commits yet.', hint);
  }

  const folders = new ObjectFolders(hash, control);
  for (const objects of [git.common.child('objects'), ...extraObjects.map((extra) => new Folder(extra))]) {
    await folders.add(objects);
  }
  const shallow = await readShallow(git.common, hash);
  const gaps = [...shallowNotices(shallow), ...folders.notices];
  const whyMissing = [...(isPartial ? [PARTIAL_CLONE] : []), ...gaps.slice(0, 2).map(({ message }) => message)].join(
    ' ',
  );
  const objects = await createStore(hash, folders.places, { whyMissing, lookAgain: folders.lookAgain });
  const notices = [...list.notices, ...gaps];
  return { hash, refs: list.sorted(), aliases, head, objects, shallow, config, notices, location: git.location };
}
