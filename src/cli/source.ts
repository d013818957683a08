import type { Profile } from '../audit/profile.ts';
import { SigtrailError } from '../base/errors.ts';
import type { Repository } from '../git/repository.ts';
import { openFile } from '../sources/file.ts';
import { openFolder } from '../sources/folder.ts';
import { diskSource, diskTree, statOf } from './disk.ts';

export interface Opened {
  repository: Repository;
  /** An evidence file's keys and pins, which are its sender's word alone. */
  claims: Profile | null;
}

const REMOTE = /^([a-z][a-z0-9+.-]*:\/\/|[\w.-]+@[\w.-]+:)/i;

async function openRemote(url: string): Promise<Repository> {
  const { SIGTRAIL_USERNAME: username, SIGTRAIL_PASSWORD: password } = process.env;
  const credentials = password ? { username: username ?? 'git', password } : null;
  const { cloneToMemory } = await import('../sources/remote/clone.ts');
  return cloneToMemory(url, { credentials, proxy: null });
}

/** Opens a folder, a file or a URL. In a pre-receive hook, the pushed objects still sit in git's quarantine. */
export async function openSource(source: string): Promise<Opened> {
  const stats = statOf(source);
  if (!stats && REMOTE.test(source)) return { repository: await openRemote(source), claims: null };
  if (stats?.isDirectory()) {
    const quarantine = process.env.GIT_QUARANTINE_PATH;
    const extraObjects = quarantine ? [diskTree(quarantine)] : [];
    return { repository: await openFolder(diskTree(source), {}, { extraObjects }), claims: null };
  }
  const file = diskSource(source);
  if (file) return { repository: await openFile(file), claims: null };
  const problem = stats ? 'is neither a folder nor a regular file' : 'does not exist';
  throw new SigtrailError(
    'not-found',
    `${source} ${problem}.`,
    'Name a repository folder, a bundle, or an http(s) URL.',
  );
}
