import { type Bytes, decodeBinary, decodeUtf8, encodeUtf8, equalBytes, toHex } from '../base/bytes.ts';
import { type HashAlgorithm, ObjectError, type Oid, OID_BYTES, readTyped, type Repository } from './repository.ts';
import { viewOf } from './slices.ts';

export type EntryKind = 'file' | 'tree' | 'symlink' | 'submodule';

export interface TreeEntry {
  name: string;
  kind: EntryKind;
  mode: number;
  oid: Oid;
}

/** git knows the empty tree without storing it, so a source may lack it. */
export const EMPTY_TREE: Record<HashAlgorithm, Oid> = {
  sha1: '4b825dc642cb6eb9a060e54bf8d69288fbee4904',
  sha256: '6ef19b41225c5369f1c104d45d8d85efa9b057b53b14b4b9b939dd74decc5321',
};

const KINDS: Record<number, EntryKind> = { 0o040000: 'tree', 0o100000: 'file', 0o120000: 'symlink' };

/** For each first byte of a name, a bit for each wanted length, modulo 32. */
type NameFilter = Int32Array;
const ANY_NAME: NameFilter = new Int32Array(256).fill(-1);
const SOME_NAMES: NameFilter = new Int32Array(256);
/** "1006" and "44 " of the mode of a plain file, as little-endian words. */
const PLAIN_FILE_START = 0x36303031;
const PLAIN_FILE_END = 0x203434;

/**
 * Calls `visit` with the offsets of each entry's name that passes the filter; its id follows the NUL at `nameEnd`. This
 * runs on every entry of every root tree, so it reads four bytes at a time.
 */
function scan(
  oid: Oid,
  body: Bytes,
  hash: HashAlgorithm,
  filter: NameFilter,
  visit: (mode: number, nameStart: number, nameEnd: number) => void,
): void {
  const oidBytes = OID_BYTES[hash] | 0;
  const size = body.length | 0;
  const view = viewOf(body);
  for (let at = 0; at < size; at += 1 + oidBytes) {
    const start = at;
    let mode = 0;
    const mayBePlain = at + 8 <= size && view.getInt32(at, true) === PLAIN_FILE_START;
    if (mayBePlain && (view.getInt32(at + 4, true) & 0xffffff) === PLAIN_FILE_END) {
      mode = 0o100644;
      at += 6;
    } else for (; at < size && body[at]! >= 48 && body[at]! <= 55; at++) mode = (mode << 3) | (body[at]! - 48);
    const hasMode = at > start && body[at] === 32;
    const nameStart = ++at;
    for (; at + 4 <= size; at += 4) {
      const word = view.getInt32(at, true);
      // The lowest bit that is set here is the top bit of the first NUL.
      const nuls = (word - 0x01010101) & ~word & (0x80808080 | 0);
      if (nuls === 0) continue;
      at += (31 - Math.clz32(nuls & (~nuls + 1))) >> 3;
      break;
    }
    if (!hasMode || at === nameStart || at + oidBytes >= size) {
      throw new ObjectError('corrupt-object', oid, `Tree ${oid} has an unreadable entry at byte ${start}.`);
    }
    if (filter[body[nameStart]!]! & (1 << (at - nameStart))) visit(mode, nameStart, at);
  }
}

function entryAt(body: Bytes, hash: HashAlgorithm, mode: number, nameStart: number, nameEnd: number): TreeEntry {
  return {
    name: decodeUtf8(body, nameStart, nameEnd),
    kind: KINDS[mode & 0o170000] ?? 'submodule',
    mode,
    oid: toHex(body.subarray(nameEnd + 1, nameEnd + 1 + OID_BYTES[hash])),
  };
}

export function parseTree(oid: Oid, body: Bytes, hash: HashAlgorithm): TreeEntry[] {
  const entries: TreeEntry[] = [];
  scan(oid, body, hash, ANY_NAME, (mode, nameStart, nameEnd) =>
    entries.push(entryAt(body, hash, mode, nameStart, nameEnd)),
  );
  return entries;
}

/** As `parseTree`, but a name has one character a byte, so that two which are not UTF-8 never pass for one. */
export function parseTreeExactly(oid: Oid, body: Bytes, hash: HashAlgorithm): TreeEntry[] {
  const entries: TreeEntry[] = [];
  scan(oid, body, hash, ANY_NAME, (mode, nameStart, nameEnd) => {
    const name = decodeBinary(body.subarray(nameStart, nameEnd));
    entries.push({ ...entryAt(body, hash, mode, nameStart, nameEnd), name });
  });
  return entries;
}

/** The entries with these names, in the same order. A name that occurs twice is refused: tools would differ on it. */
export function pickEntries(oid: Oid, body: Bytes, hash: HashAlgorithm, names: readonly Bytes[]): (TreeEntry | null)[] {
  const picked: (TreeEntry | null)[] = names.map(() => null);
  SOME_NAMES.fill(0);
  for (const name of names) SOME_NAMES[name[0] ?? 0]! |= 1 << name.length;
  scan(oid, body, hash, SOME_NAMES, (mode, nameStart, nameEnd) => {
    for (let wanted = 0; wanted < names.length; wanted++) {
      const name = names[wanted]!;
      if (name.length !== nameEnd - nameStart || name[0] !== body[nameStart]) continue;
      if (!equalBytes(name, body.subarray(nameStart, nameEnd))) continue;
      if (picked[wanted]) throw new ObjectError('corrupt-object', oid, `Tree ${oid} names ${decodeUtf8(name)} twice.`);
      picked[wanted] = entryAt(body, hash, mode, nameStart, nameEnd);
    }
  });
  return picked;
}

export function readTreeBody(repository: Repository, oid: Oid): Promise<Bytes> {
  if (oid === EMPTY_TREE[repository.hash]) return Promise.resolve(new Uint8Array(0));
  return readTyped(repository.objects, oid, 'tree');
}

export async function readTree(repository: Repository, oid: Oid): Promise<TreeEntry[]> {
  return parseTree(oid, await readTreeBody(repository, oid), repository.hash);
}

/** Null if nothing is at the path. Symbolic links are not followed. */
export async function findEntry(repository: Repository, tree: Oid, path: string): Promise<TreeEntry | null> {
  let entry: TreeEntry | null = { name: '', kind: 'tree', mode: 0o040000, oid: tree };
  for (const name of path.split('/')) {
    if (entry?.kind !== 'tree') return null;
    const body = await readTreeBody(repository, entry.oid);
    entry = pickEntries(entry.oid, body, repository.hash, [encodeUtf8(name)])[0] ?? null;
  }
  return entry;
}

/** Null if no regular file is at the path. */
export async function readFile(repository: Repository, tree: Oid, path: string): Promise<Bytes | null> {
  const entry = await findEntry(repository, tree, path);
  return entry?.kind === 'file' ? readTyped(repository.objects, entry.oid, 'blob') : null;
}
