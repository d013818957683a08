import { readFileSync } from 'node:fs';
import { delimiter, dirname, isAbsolute, join } from 'node:path';
import { SigtrailError } from '../base/errors.ts';
import type { FileTree } from '../git/files.ts';
import { Folder } from '../sources/folder/folder.ts';
import { type GitFolders, gitFoldersOf, locateRepository, repositoryIn } from '../sources/folder/locate.ts';
import { diskTree, linkTarget, realPath, statOf } from './disk.ts';

type Environment = Record<string, string | undefined>;

export interface FoundRepository {
  git: GitFolders;
  /** More folders of objects, such as the quarantine that git gives a pre-receive hook. */
  extraObjects: FileTree[];
}

/** git's own test, which a folder of source code does not meet by chance. */
function isGitDirectory(path: string): boolean {
  const has = (name: string): boolean => statOf(join(path, name)) !== null;
  const hasHead = linkTarget(join(path, 'HEAD')) !== null || has('HEAD');
  return hasHead && (has('commondir') || (has('objects') && has('refs')));
}

function isTop(path: string): boolean {
  return statOf(join(path, '.git')) !== null || isGitDirectory(path);
}

/** The nearest repository at or above `start`, within the bounds that git keeps to. */
function searchUpward(start: string, env: Environment): string | null {
  const ceilings = (env.GIT_CEILING_DIRECTORIES ?? '').split(delimiter).filter(isAbsolute);
  const stops = new Set(ceilings.map((ceiling) => realPath(ceiling)));
  const crossesDevices = /^(1|true|yes|on)$/i.test(env.GIT_DISCOVERY_ACROSS_FILESYSTEM ?? '');
  for (let path = start; ; path = dirname(path)) {
    if (isTop(path)) return path;
    const above = dirname(path);
    if (above === path || stops.has(above)) return null;
    if (!crossesDevices && statOf(above)?.dev !== statOf(path)?.dev) return null;
  }
}

async function namedByGitDir(start: string, gitDir: string, { GIT_COMMON_DIR }: Environment): Promise<GitFolders> {
  let path = realPath(start, gitDir);
  if (path !== null && statOf(path)?.isFile()) {
    const target = /^gitdir: (.+)/.exec(readFileSync(path, 'utf8'))?.[1];
    path = target ? realPath(dirname(path), target) : null;
  }
  const commonPath = GIT_COMMON_DIR ? realPath(start, GIT_COMMON_DIR) : undefined;
  if (path !== null && commonPath !== null) {
    const git = await gitFoldersOf(new Folder(diskTree(path)), commonPath ? new Folder(diskTree(commonPath)) : null);
    if (git) return git;
  }
  const message = `GIT_DIR is set to ${gitDir}, which is not a git repository.`;
  throw new SigtrailError('not-a-repository', message, 'Correct it, or unset it.');
}

async function noRepository(start: string): Promise<SigtrailError> {
  const below = await locateRepository(new Folder(diskTree(start))).catch(() => null);
  return new SigtrailError(
    'not-a-repository',
    `${start} is not a git repository, and does not lie in one.`,
    below ? `If you mean the repository in it, name that: ${below.location}` : 'Name a clone, a bundle or a URL.',
  );
}

function extraObjectsOf(start: string, env: Environment): FileTree[] {
  const alternates = env.GIT_ALTERNATE_OBJECT_DIRECTORIES?.split(delimiter) ?? [];
  const paths = [env.GIT_QUARANTINE_PATH, env.GIT_OBJECT_DIRECTORY, ...alternates];
  return paths.flatMap((path) => (path && realPath(start, path)) || []).map(diskTree);
}

/**
 * The repository that `git -C folder` would use; never one below the folder. Unlike in git, a repository that is named
 * outright wins over GIT_DIR, which a hook inherits unasked.
 */
export async function findRepository(folder: string, env: Environment = process.env): Promise<FoundRepository> {
  const start = realPath(folder) ?? folder;
  const extraObjects = extraObjectsOf(start, env);
  if (env.GIT_DIR && (start === realPath('.') || !isTop(start))) {
    return { git: await namedByGitDir(start, env.GIT_DIR, env), extraObjects };
  }
  const top = searchUpward(start, env) ?? start;
  const git = await repositoryIn(new Folder(diskTree(top)));
  if (!git) throw await noRepository(top);
  return { git, extraObjects };
}
