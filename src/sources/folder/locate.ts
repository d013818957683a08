import { SigtrailError } from '../../base/errors.ts';
import { visible } from '../../base/wording.ts';
import { MAKE_BUNDLE } from '../../git/bundle.ts';
import type { FolderEntry } from '../../git/files.ts';
import type { Folder } from './folder.ts';

/** A linked work tree has its own HEAD, and shares the rest with the main one. Otherwise both are the same folder. */
export interface GitFolders {
  own: Folder;
  common: Folder;
  /** Of the work tree, if it was found through one. */
  location: string;
}

const SEARCHED_FOLDERS = 1000;

function outOfReach(path: string): SigtrailError {
  return new SigtrailError(
    'unsupported-source',
    `This is a linked work tree or a submodule. Its history is in ${visible(path.slice(0, 300))}, which cannot be reached from here.`,
    `Open the main repository instead, or make a bundle in this folder with: ${MAKE_BUNDLE}`,
  );
}

async function follow(from: Folder, path: string): Promise<Folder> {
  const folder = await from.follow(path);
  if (!folder) throw outOfReach(path);
  return folder;
}

/** Browsers and zips drop empty folders, so HEAD and any one other part will do. */
function isGitFolder(entries: FolderEntry[]): boolean {
  const has = (name: string, kind: string): boolean =>
    entries.some((entry) => entry.name === name && entry.kind === kind);
  const parts = [has('objects', 'folder'), has('refs', 'folder'), has('commondir', 'file'), has('config', 'file')];
  return has('HEAD', 'file') ? parts.includes(true) : parts[0]! && parts[1]!;
}

function holdsRepository(entries: FolderEntry[]): boolean {
  return entries.some(({ name }) => name === '.git') || isGitFolder(entries);
}

async function ownFolderOf(folder: Folder, entries: FolderEntry[]): Promise<Folder> {
  const dotGit = entries.find(({ name }) => name === '.git');
  if (!dotGit) return folder;
  if (dotGit.kind === 'folder') return folder.child('.git');
  const text = (await folder.readText('.git')) ?? '';
  if (text.startsWith('gitdir: ')) return follow(folder, text.slice('gitdir: '.length).trimEnd());
  const message = 'The .git here is a file that does not say where the repository is.';
  throw new SigtrailError('not-a-repository', message, 'Open the folder that holds the .git folder.');
}

/** The folder itself if it holds a repository, else its one subfolder that does. */
async function search(top: Folder): Promise<Folder | null> {
  const entries = (await top.list()) ?? [];
  if (holdsRepository(entries)) return top;
  const found: Folder[] = [];
  // macOS adds a shadow of each folder to the zips that it makes.
  const folders = entries.filter(({ kind, name }) => kind === 'folder' && name !== '__MACOSX');
  for (const { name } of folders.length <= SEARCHED_FOLDERS ? folders : []) {
    const inner = (await top.child(name).list()) ?? [];
    if (holdsRepository(inner)) found.push(top.child(name));
  }
  if (found.length <= 1) return found[0] ?? null;
  const names = found.map(({ path }) => visible(path)).sort();
  const listed = names.slice(0, 5).join(', ') + (names.length > 5 ? ', …' : '');
  throw new SigtrailError(
    'not-a-repository',
    `There are ${names.length} repositories here: ${listed}.`,
    'Open one of them.',
  );
}

/** Null unless `own` is what git calls a git directory. `common` overrides what its `commondir` says. */
export async function gitFoldersOf(own: Folder, common: Folder | null = null): Promise<GitFolders | null> {
  if (!isGitFolder((await own.list()) ?? [])) return null;
  const commonPath = common ? null : await own.readText('commondir');
  common ??= commonPath === null ? own : await follow(own, commonPath.trimEnd());
  return { own, common, location: own.location };
}

/** The repository of a work tree's top folder, or a bare one. Null if the folder is neither. */
export async function repositoryIn(folder: Folder): Promise<GitFolders | null> {
  const git = await gitFoldersOf(await ownFolderOf(folder, (await folder.list()) ?? []));
  return git && { ...git, location: folder.location };
}

/** Also looks one level down, since zips add a top folder and pickers hide `.git`. Null if there is no repository. */
export async function locateRepository(top: Folder): Promise<GitFolders | null> {
  const found = await search(top);
  return found && repositoryIn(found);
}
