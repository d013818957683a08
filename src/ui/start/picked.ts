import { SigtrailError } from '../../base/errors.ts';
import type { SourceRequest } from '../../engine/engine.ts';

type PickedFile = { path: string; file: File };
/** A folder is opened for its history, or for its files, to compare them. */
export type Wanted = 'repository' | 'files';

/** From `webkitdirectory`, whose paths start with the folder's own name. A repository's work tree is left out. */
export function folderOfFiles(list: FileList, wanted: Wanted = 'repository'): SourceRequest {
  const name = list[0]?.webkitRelativePath.split('/')[0] ?? 'folder';
  const all = Array.from(list, (file) => ({ path: file.webkitRelativePath.slice(name.length + 1), file }));
  const git = all.filter(({ path }) => path === '.git' || path.startsWith('.git/'));
  return { kind: 'folder', name, folder: { files: wanted === 'repository' && git.length > 0 ? git : all } };
}

async function entriesOf(folder: FileSystemDirectoryEntry): Promise<FileSystemEntry[]> {
  const reader = folder.createReader();
  const entries: FileSystemEntry[] = [];
  for (;;) {
    const more = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (more.length === 0) return entries;
    entries.push(...more);
  }
}

async function folderOfEntry(top: FileSystemDirectoryEntry, wanted: Wanted): Promise<SourceRequest> {
  const entries = await entriesOf(top);
  const git = entries.filter((entry) => entry.name === '.git');
  // Without .git or HEAD it is no repository, and the top level is enough to say so.
  const isBare = entries.some((entry) => entry.name === 'HEAD');
  const ofRepository = git.length > 0 ? git : entries.filter((entry) => isBare || entry.isFile);
  const pending = wanted === 'files' ? entries.filter((entry) => !git.includes(entry)) : ofRepository;
  const files: PickedFile[] = [];
  for (let entry = pending.pop(); entry; entry = pending.pop()) {
    if (entry.isDirectory) {
      for (const child of await entriesOf(entry as FileSystemDirectoryEntry)) pending.push(child);
    } else {
      const file = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
      files.push({ path: entry.fullPath.slice(top.fullPath.length + 1), file });
    }
  }
  return { kind: 'folder', name: top.name, folder: { files } };
}

function unreadable(): never {
  throw new SigtrailError('bad-file', 'The browser could not read that folder.', 'Use "Choose a folder", or a bundle.');
}

/** Must be called during the drop event: the browser empties `data` afterwards. */
export async function droppedSource(data: DataTransfer, wanted: Wanted = 'repository'): Promise<SourceRequest> {
  const [item, ...others] = [...data.items].filter(({ kind }) => kind === 'file');
  const [entry, file] = [item?.webkitGetAsEntry(), item?.getAsFile()];
  if (others.length > 0 || !(entry || file)) {
    throw new SigtrailError(
      'bad-argument',
      `Drop one ${wanted === 'files' ? 'release' : 'repository'} at a time.`,
      'Drop one file, or one whole folder.',
    );
  }
  if (entry?.isDirectory) return folderOfEntry(entry as FileSystemDirectoryEntry, wanted).catch(unreadable);
  return file ? { kind: 'file', file } : unreadable();
}
