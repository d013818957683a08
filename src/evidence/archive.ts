import { unzipSync, zipSync } from 'fflate';
import { type Bytes, encodeUtf8, hasAsciiAt } from '../base/bytes.ts';
import { SigtrailError } from '../base/errors.ts';
import { type ByteSource, bytesSource } from '../git/files.ts';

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

/** Null if the file is something else. */
export async function openArchive(
  source: ByteSource,
): Promise<{ manifest: Bytes; profile: Bytes; bundle: ByteSource } | null> {
  const start = await source.read(0, 64);
  if (!hasAsciiAt(start, 0, 'PK\x03\x04') || !hasAsciiAt(start, 30, NAMES.manifest)) return null;
  try {
    const files = unzipSync(await source.read(0, source.size), { filter: ({ compression }) => compression === 0 });
    const part = (name: string): Bytes => files[name]!.subarray() as Bytes;
    return { manifest: part(NAMES.manifest), profile: part(NAMES.profile), bundle: bytesSource(part(NAMES.bundle)) };
  } catch {
    throw new SigtrailError(
      'damaged-source',
      'The evidence file is damaged or cut off.',
      'Ask its sender for it again.',
    );
  }
}
