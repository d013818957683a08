import { SigtrailError } from '../../base/errors.ts';
import { LIMITS } from '../../base/limits.ts';
import { linesOf } from '../../git/lines.ts';
import { decodeName } from '../../git/names.ts';
import { RefList } from '../../git/ref-list.ts';
import { type HashAlgorithm, type Oid, OID_BYTES, type Repository } from '../../git/repository.ts';
import { isJudgedAlike } from '../aliases.ts';
import type { Folder } from './folder.ts';
import type { GitFolders } from './locate.ts';

const SYMBOLIC_DEPTH = 5;
const REF_BYTES = 4096;
const FILES_AT_ONCE = 32;
/** Links can make a small folder endless. */
const LOOSE_LIMITS = { depth: 64, folders: 100_000, files: 1_000_000 };
const BRANCH_OR_TAG = /^refs\/(heads|remotes|tags)\//;

/** The refs of a repository on disk, where some may name other refs. */
export class FolderRefs extends RefList {
  readonly symbolic = new Map<string, string>();

  /** Follows the symbolic refs. `detached` is the id that is stored for HEAD, if it is not one of them. */
  finish(detached: Oid | null): ReadRefs {
    const follow = (name: string): Repository['head'] => {
      for (let depth = 0; depth < SYMBOLIC_DEPTH; depth++) name = this.symbolic.get(name) ?? name;
      return name === 'HEAD' ? { ref: null, oid: detached } : { ref: name, oid: this.refs.get(name) ?? null };
    };
    const aliases = new Map<string, string>();
    for (const name of [...this.symbolic.keys()].sort()) {
      const { ref, oid } = follow(name);
      if (name === 'HEAD' || oid === null) continue;
      const isAlias = ref !== null && BRANCH_OR_TAG.test(ref);
      if (isAlias) aliases.set(name, ref);
      // A clone gets it as a ref of its own. Leaving it out loses nothing only where its target is judged as it would be.
      if (!isAlias || !isJudgedAlike(name, ref)) this.replace(name, oid);
    }
    return { list: this, aliases, head: follow('HEAD') };
  }
}

export interface ReadRefs {
  list: FolderRefs;
  aliases: Map<string, string>;
  head: Repository['head'];
}

function oidAtStart(text: string, hash: HashAlgorithm): Oid | null {
  const digits = /^([0-9a-fA-F]+)(\s|$)/.exec(text)?.[1];
  return digits?.length === OID_BYTES[hash] * 2 ? digits.toLowerCase() : null;
}

function addPackedRefs(list: FolderRefs, text: string, hash: HashAlgorithm): void {
  let [number, firstBad] = [0, 0];
  for (const line of linesOf(text)) {
    number++;
    // What a tag peels to is read from the tag itself.
    if (line.startsWith('^') || (number === 1 && line.startsWith('#'))) continue;
    const oid = oidAtStart(line, hash);
    if (oid !== null) list.add(line.slice(oid.length + 1), oid);
    else firstBad ||= number;
  }
  // A last line without its line feed was cut off.
  if (!text.endsWith('\n')) firstBad ||= number;
  if (firstBad === 0) return;
  const message = `Line ${firstBad} of packed-refs is unreadable, so a branch or tag may not have been checked.`;
  list.notices.push({ code: 'broken-ref', severity: 'error', ref: null, message });
}

/** Null if there is no such file. A link to a name under `refs/` is git's older form of a symbolic ref. */
async function readRefFile(git: Folder, name: string): Promise<string | null> {
  const link = await git.readLink(name);
  if (link?.startsWith('refs/')) return `ref: ${link}`;
  return git.readText(name, REF_BYTES, decodeName).catch((error: unknown) => {
    if (error instanceof SigtrailError && error.code === 'limit-exceeded') return '';
    throw error;
  });
}

/** Returns the id in a ref's file; a symbolic ref is noted in the list instead. */
function takeRefFile(list: FolderRefs, name: string, text: string, hash: HashAlgorithm): Oid | null {
  const oid = oidAtStart(text, hash);
  // The file overrides a packed ref even when it is broken: the packed value is an old one.
  list.refs.delete(name);
  if (text.startsWith('ref:')) list.symbolic.set(name, text.slice('ref:'.length).trim());
  else if (oid === null) list.broken(name, 'holds no object id, so its history was not checked');
  return oid;
}

async function looseRefNames(git: Folder): Promise<string[]> {
  const names: string[] = [];
  const pending = ['refs'];
  let folders = 0;
  for (let path = pending.pop(); path !== undefined; path = pending.pop()) {
    for (const { name, kind } of (await git.child(path).list()) ?? []) {
      // git passes over these too.
      if (name.startsWith('.') || name.endsWith('.lock')) continue;
      (kind === 'file' ? names : pending).push(`${path}/${name}`);
    }
    const isTooDeep = path.split('/').length > LOOSE_LIMITS.depth;
    if (isTooDeep || ++folders + pending.length > LOOSE_LIMITS.folders || names.length > LOOSE_LIMITS.files) {
      const message = `The refs folder is ${isTooDeep ? 'deeper' : 'larger'} than the limit.`;
      throw new SigtrailError('limit-exceeded', message, 'Pack the refs with: git pack-refs --all');
    }
  }
  return names.sort();
}

async function readLooseRefs(git: Folder, signal?: AbortSignal): Promise<Map<string, string>> {
  const names = await looseRefNames(git);
  const texts = new Map<string, string>();
  for (let start = 0; start < names.length; start += FILES_AT_ONCE) {
    signal?.throwIfAborted();
    const batch = names.slice(start, start + FILES_AT_ONCE);
    const read = await Promise.all(batch.map((name) => readRefFile(git, name)));
    read.forEach((text, position) => text !== null && texts.set(batch[position]!, text));
  }
  if (texts.size === names.length) return texts;
  // A file that has gone was packed or deleted meanwhile. One that is still listed and cannot be opened is broken.
  for (const name of await looseRefNames(git)) {
    if (!texts.has(name)) texts.set(name, (await readRefFile(git, name)) ?? '');
  }
  return texts;
}

export async function readFileRefs(
  { own, common }: GitFolders,
  hash: HashAlgorithm,
  signal?: AbortSignal,
): Promise<ReadRefs> {
  // `git pack-refs` writes the packed list and then removes the files, so only this order never misses a value.
  const loose = await readLooseRefs(common, signal);
  const list = new FolderRefs();
  addPackedRefs(list, (await common.readText('packed-refs', LIMITS.refListBytes, decodeName)) ?? '', hash);
  for (const [name, text] of loose) {
    const oid = takeRefFile(list, name, text, hash);
    if (oid !== null) list.replace(name, oid);
  }
  return list.finish(takeRefFile(list, 'HEAD', (await readRefFile(own, 'HEAD')) ?? '', hash));
}
