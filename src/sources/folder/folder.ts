import { decodeUtf8 } from '../../base/bytes.ts';
import { SigtrailError } from '../../base/errors.ts';
import { type ByteSource, type FileTree, type FolderEntry, isGone } from '../../git/files.ts';

/** For files such as `config`, which are no lists of refs. */
const SETTINGS_BYTES = 4 * 2 ** 20;
const ABSOLUTE = /^([/\\]|[A-Za-z]:)/;

/** The parts of a path with `.` and `..` worked out; null if it leaves the top. */
function normalised(path: string): string[] | null {
  const parts: string[] = [];
  for (const part of path.split('/')) {
    if (part === '..' && parts.pop() === undefined) return null;
    if (part !== '' && part !== '.' && part !== '..') parts.push(part);
  }
  return parts;
}

/** One folder of a `FileTree`. */
export class Folder {
  constructor(
    readonly tree: FileTree,
    readonly path = '',
  ) {}

  /** Where it is on disk, or else within its tree. */
  get location(): string {
    return [this.tree.location, this.path].filter(Boolean).join('/');
  }

  child(name: string): Folder {
    return new Folder(this.tree, this.pathTo(name));
  }

  list(): Promise<FolderEntry[] | null> {
    return this.tree.list(this.path);
  }

  open(name: string): Promise<ByteSource | null> {
    return this.tree.open(this.pathTo(name));
  }

  async readLink(name: string): Promise<string | null> {
    return (await this.tree.readLink?.(this.pathTo(name))) ?? null;
  }

  /** Null also if git removes the file just then. */
  async readText(name: string, limit = SETTINGS_BYTES, decode = decodeUtf8): Promise<string | null> {
    const file = await this.open(name);
    if (!file) return null;
    if (file.size > limit) {
      const message = `The file ${this.pathTo(name)} is larger than the limit of ${limit / 2 ** 20} MiB.`;
      throw new SigtrailError('limit-exceeded', message, 'Check the repository with: git fsck');
    }
    return file.read(0, file.size).then(decode, (error: unknown) => (isGone(error) ? null : Promise.reject(error)));
  }

  /** The folder that a path in one of git's files means. Null if there is none, or it is out of reach. */
  async follow(target: string): Promise<Folder | null> {
    if (this.tree.reach) {
      // On disk, `..` after a symbolic link is not the folder that the path's text suggests.
      const tree = await this.tree.reach(this.path, target);
      return tree && new Folder(tree);
    }
    const parts = ABSOLUTE.test(target) ? null : normalised(this.pathTo(target));
    const folder = parts && new Folder(this.tree, parts.join('/'));
    return (await folder?.list()) ? folder : null;
  }

  private pathTo(name: string): string {
    return this.path === '' ? name : `${this.path}/${name}`;
  }
}
