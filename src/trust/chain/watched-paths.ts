import { type Bytes, encodeUtf8 } from '../../base/bytes.ts';
import { ObjectError, type Oid, type Repository } from '../../git/repository.ts';
import { pickEntries, readTreeBody, type TreeEntry } from '../../git/tree.ts';

/** For each watched path: its blob, null if no regular file is there, or why that cannot be known. */
export type Files = readonly (Oid | null | ObjectError)[];
export type ReadableFiles = readonly (Oid | null)[];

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

export function isReadable(files: Files): files is ReadableFiles {
  return !files.some((file) => file instanceof ObjectError);
}

/** Looks a few paths up in root trees. It reads only the subtrees on those paths, each once. */
export class WatchedPaths {
  private readonly top: Folder;

  constructor(
    private readonly repository: Repository,
    private readonly paths: readonly string[],
  ) {
    this.top = folderOf(paths);
  }

  filesIn(tree: Oid): Promise<Files> {
    return this.look(this.top, tree);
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
