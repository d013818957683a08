import { decodeBinary, encodeUtf8 } from '../base/bytes.ts';
import { blobSource, type FileTree } from '../git/files.ts';
import { slicesOf } from '../git/slices.ts';
import { filesTree, handleTree } from '../sources/trees.ts';
import { archiveShipment } from './archive/index.ts';
import type { Shipment, ShippedEntry } from './shipment.ts';

/** An archive or a folder, as a browser hands it over. */
export type PickedFiles = { name: string } & (
  { archive: Blob } | { folder: { handle: FileSystemDirectoryHandle } | { files: { path: string; file: Blob }[] } }
);

async function* entriesOf(tree: FileTree, folder: string): AsyncGenerator<ShippedEntry, void> {
  for (const { name, kind } of (await tree.list(folder)) ?? []) {
    if (folder === '' && name === '.git') continue;
    const placed = { path: decodeBinary(encodeUtf8(folder + name)), isExecutable: null };
    const file = kind === 'file' ? await tree.open(folder + name) : null;
    if (file) yield { ...placed, kind: 'file', size: file.size, content: slicesOf(file) };
    else yield { ...placed, kind: kind === 'folder' ? kind : 'special' };
    if (kind === 'folder') yield* entriesOf(tree, `${folder}${name}/`);
  }
}

export function shipmentOf(picked: PickedFiles): Shipment {
  if ('archive' in picked) return archiveShipment(blobSource(picked.archive), picked.name);
  const tree = 'handle' in picked.folder ? handleTree(picked.folder.handle) : filesTree(picked.folder.files);
  return { kind: 'picked-folder', entries: () => entriesOf(tree, '') };
}
