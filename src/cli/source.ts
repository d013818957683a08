import { basename, isAbsolute, resolve } from 'node:path';
import type { Profile } from '../audit/profile.ts';
import { type Bytes, hasAsciiAt } from '../base/bytes.ts';
import { SigtrailError } from '../base/errors.ts';
import { blobSource, type ByteSource, bytesSource } from '../git/files.ts';
import type { Repository } from '../git/repository.ts';
import { openFile } from '../sources/file.ts';
import type { PageScope } from '../sources/github/scope.ts';
import { openGitFolders } from '../sources/folder.ts';
import { diskSource, statOf } from './disk.ts';
import { findRepository } from './find-repository.ts';

export interface Credentials {
  username: string;
  password: string;
}

export interface Opened {
  repository: Repository;
  /** An evidence file's keys and pins, which are its sender's word alone. */
  claims: Profile | null;
  /** What the address itself singles out, as that of a release's page does. */
  scope?: PageScope;
}

/** The audit that a source is opened for, so that a remote can send less. */
export interface Purpose {
  /** Called for a git remote, and for a folder while its indexes are read. Never for a file, which may bring claims. */
  profile(): Profile | Promise<Profile>;
  hasEarlierAudit: boolean;
  signal?: AbortSignal;
}

const REMOTE = /^([a-z][a-z0-9+.-]*:\/\/|[\w.-]+@[\w.-]+:)/i;

/** Which repository a folder or zip led to. Null where the source names it outright. */
export function auditedLine({ location }: Repository): string | null {
  if (!location) return null;
  return `Audited the repository ${isAbsolute(location) ? `at ${location}` : `${location} in the zip file`}`;
}

/** For a filed report or a site, which must not tell where their maker keeps things, nor any password. */
export function publicName({ location = '' }: Repository, operand: string): string {
  const source = isAbsolute(location) ? location : operand;
  const url = /^https?:/i.test(source) && URL.canParse(source) ? new URL(source) : null;
  return url ? url.host + url.pathname : basename(resolve(source).replace(/[/\\]\.git$/, ''));
}

async function openAnyFile(file: ByteSource): Promise<Opened> {
  if (hasAsciiAt(await file.read(0, 2), 0, 'PK')) {
    const evidence = await (await import('../evidence/evidence-file.ts')).readEvidence(file);
    if (evidence) return { repository: evidence.repository, claims: evidence.profile };
  }
  return { repository: await openFile(file), claims: null };
}

async function openRemote(url: string, credentials: Credentials | null, purpose?: Purpose): Promise<Opened> {
  const { cloneOrDownload } = await import('./remote.ts');
  const found = await cloneOrDownload(url, credentials, purpose);
  return found instanceof Blob ? openAnyFile(blobSource(found)) : { repository: found, claims: null };
}

/** Opens a folder, a file, a URL or a file's bytes. */
export async function openSource(
  source: string | Bytes,
  credentials: Credentials | null,
  purpose?: Purpose,
): Promise<Opened> {
  if (typeof source !== 'string') return openAnyFile(bytesSource(source));
  if (REMOTE.test(source)) return openRemote(source, credentials, purpose);
  const stats = statOf(source);
  if (stats?.isDirectory()) {
    const { git, extraObjects } = await findRepository(source);
    const opening = openGitFolders(git, {}, { extraObjects });
    // A fault in the profile is reported when the audit asks for it, after any in the source.
    await Promise.allSettled([opening, (async () => purpose?.profile())()]);
    return { repository: await opening, claims: null };
  }
  const file = diskSource(source);
  if (file) return openAnyFile(file);
  const problem = stats ? 'is neither a folder nor a regular file' : 'does not exist';
  throw new SigtrailError(
    'not-found',
    `${source} ${problem}.`,
    'Name a repository folder, a bundle, or an http(s) URL.',
  );
}
