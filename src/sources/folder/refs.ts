import { decodeUtf8 } from '../../base/bytes.ts';
import { RefList } from '../../git/ref-list.ts';
import { type HashAlgorithm, type Oid, OID_BYTES, type Repository } from '../../git/repository.ts';
import type { Folder } from './folder.ts';
import type { GitFolders } from './locate.ts';

const SYMBOLIC_DEPTH = 5;
const FOLDER_DEPTH = 64;
const REF_BYTES = 4096;
const FILES_AT_ONCE = 32;
/** What file managers leave in any folder they show. */
const LITTER = /^(\.DS_Store|\._.*|Thumbs\.db|desktop\.ini)$/s;

/** The refs of a repository on disk, where some may name other refs. */
export class FolderRefs extends RefList {
  readonly symbolic = new Map<string, string>();

  /** Where HEAD leads, given the value that is stored for it. */
  resolveHead(detached: Oid | null): Repository['head'] {
    let ref = this.symbolic.get('HEAD');
    if (ref === undefined) return { ref: null, oid: detached };
    for (let depth = 0; depth < SYMBOLIC_DEPTH; depth++) ref = this.symbolic.get(ref) ?? ref;
    return { ref, oid: this.refs.get(ref) ?? null };
  }
}

export interface ReadRefs {
  list: FolderRefs;
  head: Repository['head'];
}

function oidAtStart(text: string, hash: HashAlgorithm): Oid | null {
  const digits = /^([0-9a-fA-F]+)(\s|$)/.exec(text)?.[1];
  return digits?.length === OID_BYTES[hash] * 2 ? digits.toLowerCase() : null;
}

function addPackedRefs(list: FolderRefs, text: string, hash: HashAlgorithm): void {
  const lines = text.split('\n');
  // A last line without its line feed was cut off.
  let firstBad = lines.pop() === '' ? Infinity : lines.length;
  for (const [position, line] of lines.entries()) {
    // What a tag peels to is read from the tag itself.
    if (line.startsWith('^') || (position === 0 && line.startsWith('#'))) continue;
    const oid = oidAtStart(line, hash);
    if (oid !== null) list.add(line.slice(oid.length + 1), oid);
    else firstBad = Math.min(firstBad, position);
  }
  if (firstBad === Infinity) return;
  const message = `Line ${firstBad + 1} of packed-refs is unreadable, so a branch or tag may not have been checked.`;
  list.notices.push({ code: 'broken-ref', severity: 'error', ref: null, message });
}

/** Returns the id in the ref's file; a symbolic ref is noted in the list instead. */
async function readRefFile(list: FolderRefs, git: Folder, name: string, hash: HashAlgorithm): Promise<Oid | null> {
  const file = await git.open(name);
  const text = file && file.size <= REF_BYTES ? decodeUtf8(await file.read(0, file.size)) : '';
  const oid = oidAtStart(text, hash);
  // The file overrides a packed ref even when it is broken: the packed value is an old one.
  list.refs.delete(name);
  if (text.startsWith('ref:')) list.symbolic.set(name, text.slice('ref:'.length).trim());
  else if (oid === null) list.broken(name, 'holds no object id, so its history was not checked');
  return oid;
}

async function looseRefNames(list: FolderRefs, git: Folder): Promise<string[]> {
  const names: string[] = [];
  const folders = ['refs'];
  for (const path of folders) {
    for (const { name, kind } of (await git.child(path).list()) ?? []) {
      if (name.endsWith('.lock') || (kind === 'file' && LITTER.test(name))) continue;
      if (kind === 'file') names.push(`${path}/${name}`);
      else if (path.split('/').length < FOLDER_DEPTH) folders.push(`${path}/${name}`);
      else list.broken(`${path}/${name}`, `lies more than ${FOLDER_DEPTH} folders deep, and was not read`);
    }
  }
  return names.sort();
}

export async function readFileRefs(
  { own, common }: GitFolders,
  hash: HashAlgorithm,
  signal?: AbortSignal,
): Promise<ReadRefs> {
  const list = new FolderRefs();
  addPackedRefs(list, (await common.readText('packed-refs')) ?? '', hash);
  const names = await looseRefNames(list, common);
  for (let start = 0; start < names.length; start += FILES_AT_ONCE) {
    signal?.throwIfAborted();
    const batch = names.slice(start, start + FILES_AT_ONCE);
    const oids = await Promise.all(batch.map((name) => readRefFile(list, common, name, hash)));
    oids.forEach((oid, position) => oid !== null && list.replace(batch[position]!, oid));
  }
  return { list, head: list.resolveHead(await readRefFile(list, own, 'HEAD', hash)) };
}
