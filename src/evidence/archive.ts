import { zipSync } from 'fflate';
import { type Bytes, encodeUtf8, hasAsciiAt } from '../base/bytes.ts';
import { SigtrailError } from '../base/errors.ts';
import type { ByteSource, FileTree } from '../git/files.ts';
import { zipTree } from '../sources/zip.ts';

export interface Archive {
  manifest: Bytes;
  profile: Bytes;
  bundle: ByteSource;
}

const NAMES = { manifest: 'sigtrail-evidence.json', profile: 'profile.json', bundle: 'repository.bundle' };

export function writeArchive(manifest: string, profile: string, bundle: Bytes): Bytes {
  // A zip holds local time, so this gives the same bytes in every time zone.
  const mtime = new Date(1980, 0, 2);
  const files = {
    [NAMES.manifest]: encodeUtf8(manifest),
    [NAMES.profile]: encodeUtf8(profile),
    [NAMES.bundle]: bundle,
  };
  return zipSync(files, { level: 0, mtime }) as Bytes;
}

/**
 * The path before the parts' names: they lie at the top or, if unpacked and zipped again, in its only folder. A
 * repository stays one whatever its work tree holds, or a commit could swap in a history and keys of its own.
 */
async function locateParts(tree: FileTree): Promise<string | null> {
  const list = async (path: string): Promise<string[]> =>
    ((await tree.list(path)) ?? []).map(({ name }) => name).filter((name) => name !== '__MACOSX');
  const top = await list('');
  const folder = top.length === 1 && top[0] !== NAMES.manifest ? `${top[0]}/` : '';
  const names = await list(folder);
  return names.includes(NAMES.manifest) && !names.includes('.git') && !names.includes('HEAD') ? folder : null;
}

/** Null if the file is something else. */
export async function openArchive(source: ByteSource): Promise<Archive | null> {
  if (!hasAsciiAt(await source.read(0, Math.min(4, source.size)), 0, 'PK\x03\x04')) return null;
  const tree = await zipTree(source);
  const folder = await locateParts(tree);
  if (folder === null) return null;
  async function open(name: string): Promise<ByteSource> {
    const part = await tree.open(folder + name);
    if (part) return part;
    throw new SigtrailError('damaged-source', `The evidence file lacks its ${name}.`, 'Ask its sender for it again.');
  }
  const read = (name: string): Promise<Bytes> => open(name).then((part) => part.read(0, part.size));
  return { manifest: await read(NAMES.manifest), profile: await read(NAMES.profile), bundle: await open(NAMES.bundle) };
}
