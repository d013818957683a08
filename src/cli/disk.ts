import { closeSync, openSync, readdirSync, readFileSync, readSync, type Stats, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { NamedFile } from '../audit/inputs.ts';
import type { Bytes } from '../base/bytes.ts';
import { messageOf, SigtrailError } from '../base/errors.ts';
import type { ByteSource, FileTree, FolderEntry } from '../git/files.ts';

const ABSENT = ['ENOENT', 'ENOTDIR'];

function unreadable(path: string, error: unknown): SigtrailError {
  const isAbsent = ABSENT.includes((error as NodeJS.ErrnoException).code ?? '');
  if (isAbsent) return new SigtrailError('not-found', `${path} does not exist.`, 'Check the path.');
  return new SigtrailError(
    'bad-file',
    `${path} cannot be read: ${messageOf(error)}`,
    'Check that it is a file that you may read.',
  );
}

/** Null if nothing is there. Any other failure is an error, so that an unreadable ref never passes for an absent one. */
export function statOf(path: string): Stats | null {
  try {
    return statSync(path, { throwIfNoEntry: false }) ?? null;
  } catch (error) {
    if (ABSENT.includes((error as NodeJS.ErrnoException).code ?? '')) return null;
    throw unreadable(path, error);
  }
}

// Synchronous calls cost a fraction of asynchronous ones, and nothing else waits on this thread.
function readSlice(path: string, offset: number, length: number): Bytes {
  const file = openSync(path, 'r');
  try {
    const bytes = new Uint8Array(length);
    let filled = 0;
    for (let got = -1; got !== 0 && filled < length; filled += got) {
      got = readSync(file, bytes, filled, Math.min(length - filled, 1 << 30), offset + filled);
    }
    return bytes.subarray(0, filled);
  } finally {
    closeSync(file);
  }
}

/** Null unless a regular file is there: a pipe or device in a hostile folder would never end. */
export function diskSource(path: string): ByteSource | null {
  const stats = statOf(path);
  if (!stats?.isFile()) return null;
  return {
    size: stats.size,
    async read(offset, length) {
      try {
        return readSlice(path, offset, Math.max(0, Math.min(length, stats.size - offset)));
      } catch (error) {
        throw unreadable(path, error);
      }
    },
  };
}

function listFolder(folder: string): FolderEntry[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).map((entry) => {
      const target = entry.isSymbolicLink() ? statOf(join(folder, entry.name)) : entry;
      return { name: entry.name, kind: target?.isDirectory() ? 'folder' : 'file' };
    });
  } catch (error) {
    throw error instanceof SigtrailError ? error : unreadable(folder, error);
  }
}

export function diskTree(top: string): FileTree {
  const isFolder = (path: string): boolean => statOf(path)?.isDirectory() ?? false;
  return {
    list: async (path) => (isFolder(join(top, path)) ? listFolder(join(top, path)) : null),
    open: async (path) => diskSource(join(top, path)),
    reach: async (from, path) => (isFolder(resolve(top, from, path)) ? diskTree(resolve(top, from, path)) : null),
  };
}

/** A file that the auditor named. It may be a pipe, as with `--trust <(…)`. */
export function readNamed(path: string): NamedFile {
  try {
    return { name: path, bytes: new Uint8Array(readFileSync(path)) };
  } catch (error) {
    throw unreadable(path, error);
  }
}
