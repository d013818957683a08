import { blobSource, type ByteSource, type FileTree, type FolderEntry } from '../git/files.ts';

type Opener = () => Promise<ByteSource>;
type Node = Opener | Map<string, Node>;

function partsOf(path: string): string[] {
  return path.split('/').filter((part) => part !== '' && part !== '.');
}

/** A tree over a flat list of files. Of two that claim one path, the later counts, as when unpacking them. */
export function listedTree(files: Iterable<{ path: string; open: Opener }>): FileTree {
  const top = new Map<string, Node>();
  for (const { path, open } of files) {
    const parts = partsOf(path);
    const name = parts.pop();
    let folder = top;
    for (const part of parts) {
      let inner = folder.get(part);
      if (!(inner instanceof Map)) folder.set(part, (inner = new Map()));
      folder = inner;
    }
    if (name !== undefined) folder.set(name, open);
  }
  const nodeAt = (path: string): Node | undefined =>
    partsOf(path).reduce<Node | undefined>((node, part) => (node instanceof Map ? node.get(part) : undefined), top);

  return {
    async list(path) {
      const node = nodeAt(path);
      if (!(node instanceof Map)) return null;
      return [...node].map(([name, inner]) => ({ name, kind: inner instanceof Map ? 'folder' : 'file' }));
    },
    async open(path) {
      const node = nodeAt(path);
      return typeof node === 'function' ? node() : null;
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
