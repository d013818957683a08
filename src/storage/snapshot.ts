import { SigtrailError } from '../base/errors.ts';
import { parseConfig } from '../git/config.ts';
import { decodeName, encodeName } from '../git/names.ts';
import { RefList } from '../git/ref-list.ts';
import type { HashAlgorithm, ObjectError, Oid, Repository } from '../git/repository.ts';
import type { Files } from './database.ts';

const MANIFEST = 'sigtrail.json';
const BUNDLE = 'source.bundle';
const PACK_PATH = /^objects\/pack\/(pack-[0-9a-f]+)\.pack$/;

export interface StoredPack {
  /** `pack-<checksum>`, as git names it. */
  name: string;
  pack: Blob;
  /** Null until it has been worked out. */
  index: Blob | null;
}

/** What a clone lacks until an audit reads it. `peeled` is the remote's word on what each annotated tag leads to. */
export type LeftOut = { kind: 'large-files' } | { kind: 'history'; peeled: [string, Oid][] };

/** A repository as it is stored. */
export interface Snapshot extends Omit<Repository, 'objects'> {
  packs: StoredPack[];
  /** A sentence on why an object may be absent. */
  whyMissing: string;
  /** Objects that the source itself could not give, and why. */
  unreadable: (Pick<ObjectError, 'oid' | 'code' | 'message'> & Partial<Pick<ObjectError, 'isLargeBlob'>>)[];
  /** Those of the source, as `ObjectStore.falseCopies`: only the sound copy is stored. */
  falseCopies?: [Oid, string][];
  /** Whether only what audits need was kept, as of a folder. */
  isSelection: boolean;
  leftOut?: LeftOut;
  /** In place of packs, a bundle that git could not take in: a damaged one, or one that builds on absent history. */
  bundle: Blob | null;
}

/** What git's own files have no place for. */
type Manifest = Omit<Snapshot, 'refs' | 'aliases' | 'shallow' | 'config' | 'packs' | 'bundle'> & {
  hasConfig: boolean;
  aliases?: [string, string][];
};

function quoted(text: string): string {
  return `"${text.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;
}

/** Of the source's config only shiplog's keys are kept. Remotes, and so their passwords, are not. */
function configOf(hash: HashAlgorithm, original: string | null): string {
  const lines = ['[core]', `\trepositoryformatversion = ${hash === 'sha1' ? 0 : 1}`, '\tbare = true'];
  if (hash !== 'sha1') lines.push('[extensions]', `\tobjectformat = ${hash}`);
  for (const [name, value] of parseConfig(original ?? '')) {
    const [section, ...middle] = name.split('.');
    const key = middle.pop();
    if (section !== 'shiplog') continue;
    lines.push(middle.length > 0 ? `[shiplog ${quoted(middle.join('.'))}]` : '[shiplog]');
    lines.push(`\t${key} = ${quoted(value.replace(/:\/\/[^/@\s]*@/g, '://'))}`);
  }
  return `${lines.join('\n')}\n`;
}

/** A repository whose objects are all in these packs. */
export function snapshotOf(source: Omit<Repository, 'objects'>, packs: StoredPack[], whyMissing = ''): Snapshot {
  const { hash, refs, aliases, head, shallow, config, notices } = source;
  const contents = { packs, bundle: null, whyMissing, unreadable: [], isSelection: false };
  return { hash, refs, aliases, head, shallow, config, notices, ...contents };
}

export function packFiles(packs: readonly StoredPack[]): Map<string, Blob> {
  const files = new Map<string, Blob>();
  for (const { name, pack, index } of packs) {
    files.set(`objects/pack/${name}.pack`, pack);
    if (index) files.set(`objects/pack/${name}.idx`, index);
  }
  return files;
}

/** A bare repository that git and isomorphic-git can open, and one file of our own. */
export function toFiles(snapshot: Snapshot): Files {
  const { hash, refs, head, shallow, config, notices, whyMissing, isSelection, packs, bundle } = snapshot;
  const unreadable = snapshot.unreadable.map(({ oid, code, message, isLargeBlob }) => ({
    oid,
    code,
    message,
    ...(isLargeBlob && { isLargeBlob }),
  }));
  const manifest: Manifest = { hash, head, notices, whyMissing, unreadable, isSelection, hasConfig: config !== null };
  if (snapshot.falseCopies?.length) manifest.falseCopies = snapshot.falseCopies;
  if (snapshot.leftOut) manifest.leftOut = snapshot.leftOut;
  if (snapshot.aliases?.size) manifest.aliases = [...snapshot.aliases];
  const headLine = head.ref === null && head.oid !== null ? head.oid : `ref: ${head.ref ?? 'refs/heads/main'}`;
  const texts: [string, BlobPart][] = [
    ['HEAD', encodeName(`${headLine}\n`)],
    ['config', configOf(hash, config)],
    ['packed-refs', encodeName([...refs].map(([name, oid]) => `${oid} ${name}\n`).join(''))],
    ['shallow', [...shallow].map((oid) => `${oid}\n`).join('')],
    [MANIFEST, JSON.stringify(manifest)],
  ];
  const files = packFiles(packs);
  for (const [path, text] of texts) files.set(path, new Blob([text]));
  return bundle ? files.set(BUNDLE, bundle) : files;
}

export async function fromFiles(files: Files): Promise<Snapshot> {
  async function linesOf(path: string): Promise<string[]> {
    const file = files.get(path);
    if (!file) throw new Error(`${path} is missing`);
    const text = path === 'packed-refs' ? decodeName(new Uint8Array(await file.arrayBuffer())) : await file.text();
    return text.split('\n').filter(Boolean);
  }
  try {
    const texts = await Promise.all([linesOf(MANIFEST), linesOf('packed-refs'), linesOf('shallow'), linesOf('config')]);
    const [[manifestText = ''], refLines, shallow, configLines] = texts;
    const { hasConfig, aliases, ...manifest } = JSON.parse(manifestText) as Manifest;
    const list = new RefList();
    for (const line of refLines) list.add(line.slice(line.indexOf(' ') + 1), line.slice(0, line.indexOf(' ')));
    const packs = [...files].flatMap(([path, pack]) => {
      const name = PACK_PATH.exec(path)?.[1];
      return name ? [{ name, pack, index: files.get(`objects/pack/${name}.idx`) ?? null }] : [];
    });
    const config = hasConfig ? `${configLines.join('\n')}\n` : null;
    const notices = [...manifest.notices, ...list.notices];
    return {
      ...manifest,
      refs: list.sorted(),
      aliases: new Map(aliases),
      shallow: new Set(shallow),
      config,
      notices,
      packs,
      bundle: files.get(BUNDLE) ?? null,
    };
  } catch {
    throw unreadableCopy();
  }
}

export function unreadableCopy(): SigtrailError {
  return new SigtrailError(
    'storage',
    'The stored copy of this repository cannot be read. The browser may have cleared part of its storage.',
    'Update it from its source. Its keys and pins are kept.',
  );
}
