import { blobSource, type ByteSource, type FileTree, type FolderEntry } from '../git/files.ts';
import { decodeName } from '../git/names.ts';

const LINK_BYTES = 4096;

interface ListedFile {
  path: string;
  open: () => Promise<ByteSource>;
  /** Its content is then the link's target. */
  isLink?: boolean;
}

function partsOf(path: string): string[] {
  return path.split('/').filter((part) => part !== '' && part !== '.');
}

/** Sorts its files into subfolders only when asked: most of a work tree is never looked at. */
class ListedFolder {
  readonly files: ListedFile[] = [];
  private sorted: Map<string, ListedFile | ListedFolder> | undefined;

  /** Of two files that claim one path, the later counts, as when unpacking them. */
  get children(): Map<string, ListedFile | ListedFolder> {
    if (this.sorted) return this.sorted;
    const children = (this.sorted = new Map<string, ListedFile | ListedFolder>());
    for (const file of this.files.splice(0)) {
      const slash = file.path.indexOf('/');
      if (slash < 0) {
        if (file.path !== '') children.set(file.path, file);
        continue;
      }
      const name = file.path.slice(0, slash);
      const known = children.get(name);
      const folder = known instanceof ListedFolder ? known : new ListedFolder();
      folder.files.push({ ...file, path: file.path.slice(slash + 1) });
      children.set(name, folder);
    }
    return children;
  }
}

/** A tree over a flat list of files. */
export function listedTree(files: Iterable<ListedFile>): FileTree {
  const top = new ListedFolder();
  for (const file of files) top.files.push({ ...file, path: partsOf(file.path).join('/') });
  function nodeAt(path: string): ListedFile | ListedFolder | undefined {
    let node: ListedFile | ListedFolder | undefined = top;
    for (const part of partsOf(path)) node = node instanceof ListedFolder ? node.children.get(part) : undefined;
    return node;
  }

  return {
    async list(path) {
      const node = nodeAt(path);
      if (!(node instanceof ListedFolder)) return null;
      return [...node.children].map(([name, child]) => ({
        name,
        kind: child instanceof ListedFolder ? 'folder' : 'file',
      }));
    },
    async open(path) {
      const node = nodeAt(path);
      return node === undefined || node instanceof ListedFolder ? null : node.open();
    },
    async readLink(path) {
      const node = nodeAt(path);
      if (node instanceof ListedFolder || !node?.isLink) return null;
      return decodeName(await (await node.open()).read(0, LINK_BYTES));
    },
  };
}

/** A tree over picked or dropped files, each with its path, such as `webkitRelativePath`. */
export function filesTree(files: readonly { path: string; file: Blob }[]): FileTree {
  return listedTree(files.map(({ path, file }) => ({ path, open: async () => blobSource(file) })));
}

/** Null where nothing of that kind has the name. A refusal, such as a lost permission, stays an error. */
async function ifPresent<Handle>(lookUp: Promise<Handle> | undefined): Promise<Handle | null> {
  try {
    return (await lookUp) ?? null;
  } catch (error) {
    if (['NotFoundError', 'TypeMismatchError', 'TypeError'].includes((error as Error).name)) return null;
    throw error;
  }
}

/** A tree over a folder from the directory picker. Only what is asked for is looked up. */
export function handleTree(top: FileSystemDirectoryHandle): FileTree {
  const folders = new Map<string, Promise<FileSystemDirectoryHandle | null>>();
  function folderAt(parts: string[]): Promise<FileSystemDirectoryHandle | null> {
    if (parts.length === 0) return Promise.resolve(top);
    const key = parts.join('/');
    const folder =
      folders.get(key) ?? folderAt(parts.slice(0, -1)).then((up) => ifPresent(up?.getDirectoryHandle(parts.at(-1)!)));
    folders.set(key, folder);
    return folder;
  }

  return {
    async list(path) {
      const folder = await folderAt(partsOf(path));
      if (!folder) return null;
      const entries: FolderEntry[] = [];
      for await (const { name, kind } of folder.values())
        entries.push({ name, kind: kind === 'file' ? kind : 'folder' });
      return entries;
    },
    async open(path) {
      const parts = partsOf(path);
      const folder = await folderAt(parts.slice(0, -1));
      const handle = await ifPresent(folder?.getFileHandle(parts.at(-1) ?? ''));
      return handle && blobSource(await handle.getFile());
    },
  };
}
