import { type Bytes, encodeUtf8 } from '../../base/bytes.ts';
import { type CommitIndex, type History } from '../../git/history.ts';
import { ObjectError, type Oid, type Repository } from '../../git/repository.ts';
import { pickEntries, readTreeBody, type TreeEntry } from '../../git/tree.ts';

/** For each watched path: its blob, null if no regular file is there, or why that cannot be known. */
type Files = readonly (Oid | null | ObjectError)[];

/** What the watched paths hold in each commit that was looked at, as plain data that can be stored. */
export interface WatchedColumn {
  paths: readonly string[];
  files: (readonly (Oid | null)[] | undefined)[];
}

/** The watched paths under one folder. `slot` is the position of the path that ends at this name. */
interface Folder {
  names: Bytes[];
  children: { name: string; slot: number | null; folder: Folder }[];
  slots: number[];
  seen: Map<Oid, Files>;
}

function folderOf(paths: readonly string[]): Folder {
  const empty = (): Folder => ({ names: [], children: [], slots: [], seen: new Map() });
  const top = empty();
  paths.forEach((path, slot) => {
    let folder = top;
    path.split('/').forEach((name, depth, names) => {
      folder.slots.push(slot);
      let child = folder.children.find((other) => other.name === name);
      if (!child) {
        folder.children.push((child = { name, slot: null, folder: empty() }));
        folder.names.push(encodeUtf8(name));
      }
      if (depth === names.length - 1) child.slot = slot;
      folder = child.folder;
    });
  });
  return top;
}

function isReadable(files: Files): boolean {
  return !files.some((file) => file instanceof ObjectError);
}

/** Follows a few paths through a history. It reads each root tree once, and only the subtrees on those paths. */
export class WatchedFiles {
  private readonly top: Folder;
  private readonly column: (Files | undefined)[];
  private last: { tree: Oid; files: Files } | null = null;

  constructor(
    private readonly repository: Repository,
    private readonly history: History,
    readonly paths: readonly string[],
    known: WatchedColumn | null,
  ) {
    this.top = folderOf(paths);
    const reusable = known?.paths.join('\0') === paths.join('\0');
    this.column = reusable ? [...known.files] : new Array<undefined>(history.size).fill(undefined);
  }

  isLoaded(commit: CommitIndex): boolean {
    return this.column[commit] !== undefined;
  }

  async load(commit: CommitIndex): Promise<void> {
    if (this.isLoaded(commit)) return;
    const tree = this.history.trees[commit];
    if (!tree) {
      const oid = this.history.oids[commit]!;
      const error = new ObjectError('corrupt-object', oid, `Commit ${oid} names no readable tree.`);
      this.column[commit] = this.paths.map(() => error);
      return;
    }
    if (this.last?.tree !== tree) {
      const files = await this.look(this.top, tree);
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
    const files = this.column.map((files) => (readable.has(files) ? (files as readonly (Oid | null)[]) : undefined));
    return { paths: this.paths, files };
  }

  private async look(folder: Folder, tree: Oid): Promise<Files> {
    const files: (Oid | null | ObjectError)[] = this.paths.map(() => null);
    const { repository } = this;
    let entries: (TreeEntry | null)[];
    try {
      entries = pickEntries(tree, await readTreeBody(repository, tree), repository.hash, folder.names);
    } catch (error) {
      if (error instanceof ObjectError) return files.fill(error);
      throw error;
    }

    for (let position = 0; position < entries.length; position++) {
      const { slot, folder: inner } = folder.children[position]!;
      const entry = entries[position];
      if (entry?.kind === 'file' && slot !== null) files[slot] = entry.oid;
      if (entry?.kind !== 'tree' || inner.slots.length === 0) continue;
      const found = inner.seen.get(entry.oid) ?? (await this.look(inner, entry.oid));
      inner.seen.set(entry.oid, found);
      for (const innerSlot of inner.slots) files[innerSlot] = found[innerSlot] ?? null;
    }
    return files;
  }
}
