import { type CommitIndex, type History } from '../../git/history.ts';
import { ObjectError, type Oid, type Repository } from '../../git/repository.ts';
import { type Files, isReadable, type ReadableFiles, WatchedPaths } from './watched-paths.ts';

/** What the watched paths hold in each commit that was looked at, as plain data that can be stored. */
export interface WatchedColumn {
  paths: readonly string[];
  files: (ReadableFiles | undefined)[];
}

/** What they hold in root trees that another thread has read, and hashed in the same way. It grows during the audit. */
export interface TreesAhead {
  paths: readonly string[];
  files: ReadonlyMap<Oid, ReadableFiles>;
}

/** Follows a few paths through a history. It reads each root tree once. */
export class WatchedFiles {
  private readonly lookUp: WatchedPaths;
  private readonly ahead: TreesAhead['files'] | null;
  private readonly column: (Files | undefined)[];
  private last: { tree: Oid; files: Files } | null = null;

  constructor(
    repository: Repository,
    private readonly history: History,
    readonly paths: readonly string[],
    known: WatchedColumn | null,
    ahead?: TreesAhead,
  ) {
    const fits = (other: readonly string[]): boolean => other.join('\0') === paths.join('\0');
    this.lookUp = new WatchedPaths(repository, paths);
    this.ahead = ahead && fits(ahead.paths) ? ahead.files : null;
    this.column = known && fits(known.paths) ? [...known.files] : new Array<undefined>(history.size).fill(undefined);
  }

  isLoaded(commit: CommitIndex): boolean {
    return this.column[commit] !== undefined;
  }

  async load(commit: CommitIndex): Promise<void> {
    if (this.isLoaded(commit)) return;
    const tree = this.history.treeOf(commit);
    if (!tree) {
      const oid = this.history.oids[commit]!;
      const error = new ObjectError('corrupt-object', oid, `Commit ${oid} names no readable tree.`);
      this.column[commit] = this.paths.map(() => error);
      return;
    }
    if (this.last?.tree !== tree) {
      const files = this.ahead?.get(tree) ?? (await this.lookUp.filesIn(tree));
      // Most commits change none of the files, and then share one record.
      const same = this.last?.files.every((file, slot) => file === files[slot]);
      this.last = { tree, files: same ? this.last!.files : files };
    }
    this.column[commit] = this.last.files;
  }

  /** The blob at a watched path in a loaded commit. Throws if a tree on the way could not be read. */
  fileOf(commit: CommitIndex, path: string): Oid | null {
    const file = this.column[commit]?.[this.paths.indexOf(path)];
    if (file === undefined) throw new Error(`${path} was not looked up in this commit.`);
    if (file instanceof ObjectError) throw file;
    return file;
  }

  /** True only if both are loaded, and hold the same at every watched path. */
  areAlike(commit: CommitIndex, other: CommitIndex): boolean {
    return this.isLoaded(commit) && this.column[commit] === this.column[other];
  }

  /** Leaves out failures, since a later fetch may bring the object. */
  remembered(): WatchedColumn {
    const readable = new Set([...new Set(this.column)].filter((files) => files && isReadable(files)));
    const files = this.column.map((files) => (readable.has(files) ? (files as ReadableFiles) : undefined));
    return { paths: this.paths, files };
  }
}
