import { decodeBinary, encodeUtf8 } from '../base/bytes.ts';
import type { FileTree } from '../git/files.ts';
import { slicesOf } from '../git/slices.ts';
import type { Shipment, ShippedEntry } from './shipment.ts';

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

/** A folder as a browser hands it over. */
export function pickedShipment(tree: FileTree): Shipment {
  return { kind: 'picked-folder', entries: () => entriesOf(tree, '') };
}
