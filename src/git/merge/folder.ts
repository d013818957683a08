import type { Allowance } from '../allowance.ts';
import { type Oid, OID_BYTES, type Repository } from '../repository.ts';
import { EMPTY_TREE, parseTreeExactly, readTreeBody, type TreeEntry } from '../tree.ts';

const MODES = [0o040000, 0o100644, 0o100755, 0o120000, 0o160000];

export interface Folder {
  /** By name, with a slash after a folder's, as git sorts them. */
  entries: Map<string, TreeEntry>;
  /** Whether it has what git never writes, and tools read differently, such as a name twice or an empty folder. */
  isOdd: boolean;
  /** Whether a mode has a leading zero, which git reads and does not write. */
  isPadded: boolean;
}

export async function readFolder(repository: Repository, oid: Oid | undefined, allowance: Allowance): Promise<Folder> {
  const { hash } = repository;
  const folder: Folder = { entries: new Map(), isOdd: false, isPadded: false };
  if (oid === undefined) return folder;
  const body = await readTreeBody(repository, oid);
  allowance.spend(100 + (body.length >> 2));
  let [last, bytes] = ['', 0];
  for (const entry of parseTreeExactly(oid, body, hash)) {
    const { name, mode } = entry;
    const key = entry.kind === 'tree' ? `${name}/` : name;
    folder.isOdd ||= key <= last || folder.entries.has(name) || name.includes('/');
    folder.isOdd ||= !MODES.includes(mode) || entry.oid === EMPTY_TREE[hash];
    folder.entries.set((last = key), entry);
    bytes += mode.toString(8).length + name.length + 2 + OID_BYTES[hash];
  }
  folder.isPadded = bytes !== body.length;
  return folder;
}
