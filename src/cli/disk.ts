import {
  closeSync,
  lstatSync,
  openSync,
  read,
  readdirSync,
  readFileSync,
  readlinkSync,
  readSync,
  realpathSync,
  type Stats,
  statSync,
} from 'node:fs';
import { isAbsolute, sep } from 'node:path';
import { promisify } from 'node:util';
import type { NamedFile } from '../audit/inputs.ts';
import type { Bytes } from '../base/bytes.ts';
import { messageOf, SigtrailError } from '../base/errors.ts';
import { LIMITS } from '../base/limits.ts';
import { type ByteSource, bytesSource, type FileTree, type FolderEntry } from '../git/files.ts';
import { decodeName, encodeName } from '../git/names.ts';

/** Bytes where a name in it is not UTF-8. */
type Path = string | Buffer;

/** A read of this much, such as a large pack's index, takes long enough for other work to be done meanwhile. */
const BACKGROUND_BYTES = 8 * 2 ** 20;
const ABSENT = ['ENOENT', 'ENOTDIR'];
/** A list of refs is replaced whole by a rename, so its size and its content must come from one opening. */
const WHOLE_FILES = /(^|\/)(packed-refs|HEAD|shallow|config|tables\.list|multi-pack-index)$|(^|\/)refs\//;

function isAbsent(error: unknown): boolean {
  return ABSENT.includes((error as NodeJS.ErrnoException).code ?? '');
}

function unreadable(path: Path, error: unknown): SigtrailError {
  if (isAbsent(error)) return new SigtrailError('not-found', `${path} does not exist.`, 'Check the path.');
  return new SigtrailError(
    'bad-file',
    `${path} cannot be read: ${messageOf(error)}`,
    'Check that it is a file that you may read.',
  );
}

/** Null if nothing is there. Any other failure is an error, so that an unreadable ref never passes for an absent one. */
function ifPresent<Result>(path: Path, look: () => Result | undefined): Result | null {
  try {
    return look() ?? null;
  } catch (error) {
    if (isAbsent(error)) return null;
    throw error instanceof SigtrailError ? error : unreadable(path, error);
  }
}

export function statOf(path: Path): Stats | null {
  return ifPresent(path, () => statSync(path, { throwIfNoEntry: false }));
}

export function linkTarget(path: Path): string | null {
  const isLink = (): boolean => lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink() ?? false;
  return ifPresent(path, () => (isLink() ? decodeName(readlinkSync(path, 'buffer')) : null));
}

/** Where `path` leads from the folder `from`. The system resolves it, as `..` may follow a symbolic link. */
export function realPath(from: string, path = '.'): string | null {
  const whole = isAbsolute(path) ? path : from + sep + path;
  return whole.includes('\0') ? null : ifPresent(whole, () => realpathSync.native(whole));
}

// Small reads are synchronous, which costs a fraction as much.
async function readSlice(path: Path, offset: number, length: number): Promise<Bytes> {
  const file = openSync(path, 'r');
  try {
    const bytes = new Uint8Array(length);
    let filled = 0;
    for (let got = -1; got !== 0 && filled < length; filled += got) {
      const part = [file, bytes, filled, Math.min(length - filled, 1 << 30), offset + filled] as const;
      got = length < BACKGROUND_BYTES ? readSync(...part) : (await promisify(read)(...part)).bytesRead;
    }
    return bytes.subarray(0, filled);
  } finally {
    closeSync(file);
  }
}

/** Null unless a regular file is there: a pipe or device in a hostile folder would never end. */
export function diskSource(path: Path, isReadWhole = false): ByteSource | null {
  const stats = statOf(path);
  if (!stats?.isFile()) return null;
  if (isReadWhole && stats.size > 0 && stats.size <= LIMITS.refListBytes) {
    return ifPresent(path, () => bytesSource(new Uint8Array(readFileSync(path))));
  }
  return {
    size: stats.size,
    async read(offset, length) {
      try {
        return await readSlice(path, offset, Math.max(0, Math.min(length, stats.size - offset)));
      } catch (error) {
        throw unreadable(path, error);
      }
    },
  };
}

export function diskTree(top: string): FileTree {
  const at = (path: string): Path =>
    path.includes('\\x') ? Buffer.concat([Buffer.from(top + sep), encodeName(path)]) : top + sep + path;
  const isFolder = (path: Path): boolean => statOf(path)?.isDirectory() ?? false;
  const list = (path: string): FolderEntry[] =>
    readdirSync(at(path), { withFileTypes: true, encoding: 'latin1' }).map((entry) => {
      const name = decodeName(Buffer.from(entry.name, 'latin1'));
      const leadsToFolder = entry.isSymbolicLink() ? isFolder(at(`${path}/${name}`)) : entry.isDirectory();
      return { name, kind: leadsToFolder ? 'folder' : 'file' };
    });
  return {
    location: top,
    list: async (path) => ifPresent(at(path), () => list(path)),
    open: async (path) => diskSource(at(path), WHOLE_FILES.test(path)),
    readLink: async (path) => linkTarget(at(path)),
    async reach(from, path) {
      const real = realPath(top + sep + from, path);
      return real !== null && isFolder(real) ? diskTree(real) : null;
    },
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
