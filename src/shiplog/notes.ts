import type { Bytes } from '../base/bytes.ts';
import { readCommit } from '../git/commit.ts';
import { type Oid, readTyped, type Repository } from '../git/repository.ts';
import { findEntry } from '../git/tree.ts';

/** The note that a notes commit holds for an object, if any. git spreads many notes over two-digit folders. */
export async function readNote(repository: Repository, notes: Oid, object: Oid): Promise<Bytes | null> {
  let { tree } = await readCommit(repository, notes);
  for (let name = object; tree !== null && name !== ''; name = name.slice(2)) {
    const note = await findEntry(repository, tree, name);
    if (note?.kind === 'file') return readTyped(repository.objects, note.oid, 'blob');
    const folder = await findEntry(repository, tree, name.slice(0, 2));
    tree = folder?.kind === 'tree' ? folder.oid : null;
  }
  return null;
}
