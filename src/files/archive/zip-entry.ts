import type * as zip from '@zip.js/zip.js/lib/zip-core-custom.js';
import { concatBytes, decodeBinary, decodeUtf8, encodeUtf8, hasAsciiAt } from '../../base/bytes.ts';
import { viewOf } from '../../git/slices.ts';
import { crc32 } from '../../git/zlib/crc32.ts';
import type { ShippedEntry } from '../shipment.ts';
import { ambiguous } from './faults.ts';

const [DOS_HOST, AMIGA_HOST, UNIX_HOSTS] = [0, 1, [3, 19]];
const DOS_VOLUME_LABEL = 0x08;
const KINDS: Record<number, 'file' | 'symlink'> = { 0: 'file', 0o100000: 'file', 0o120000: 'symlink' };
/** The ids of extra fields. unzip takes the last one's mode where the entry records none. */
const [UNICODE_NAME, OWN_MODE, SPARE_MODE] = [0x7075, 0x6c78, 0x756e];
/** unzip drops control characters from a name, and a version number from its end. */
const REWRITTEN_NAME = /[^ -~\x80-\xff]|;\d*$/;
/** A signature and a checksum. */
const END_MARK_BYTES = 8;

export function modeOf(entry: zip.Entry): number {
  return entry.externalFileAttributes >>> 16;
}

export function pathOf({ rawFilename, filename, extraFieldUnicodePath, versionMadeBy }: zip.Entry): string {
  const plain = decodeUtf8(rawFilename);
  const isRenamed = extraFieldUnicodePath?.valid === true && filename !== plain;
  if (isRenamed && !plain.includes('\ufffd')) throw ambiguous('an entry has two names');
  const path = decodeBinary(isRenamed ? encodeUtf8(filename) : rawFilename);
  if (path.includes('\0')) throw ambiguous("an entry's path is unclear");
  // Some Windows tools write backslashes. Beside a slash, or from another system, unzip keeps one as part of the name.
  return versionMadeBy >> 8 === DOS_HOST && !path.includes('/') ? path.replaceAll('\\', '/') : path;
}

/** `special` also stands for an entry of which tools make different things, so that it matches nothing in a tree. */
export function kindOf(entry: zip.Entry): Exclude<ShippedEntry['kind'], 'hard-link'> {
  const [path, host, kind] = [pathOf(entry), entry.versionMadeBy >> 8, KINDS[modeOf(entry) & 0o170000]];
  const isUnix = UNIX_HOSTS.includes(host);
  if (kind === 'symlink' && (!isUnix || path.endsWith('/'))) return 'special';
  if (path.endsWith('/')) return 'folder';
  const isLabel = !isUnix && (entry.externalFileAttributes & DOS_VOLUME_LABEL) !== 0;
  return !kind || entry.directory || isLabel || host === AMIGA_HOST || REWRITTEN_NAME.test(path) ? 'special' : kind;
}

/** For the extra fields of either of an entry's headers, since some tools go by the one and some by the other. */
export function checkExtras(entry: zip.Entry, extras: Uint8Array): void {
  const view = viewOf(extras);
  for (let at = 0; at + 4 <= extras.length; at += 4 + view.getUint16(at + 2, true)) {
    const [id, end] = [view.getUint16(at, true), at + 4 + view.getUint16(at + 2, true)];
    if (id === OWN_MODE || (id === SPARE_MODE && modeOf(entry) === 0)) throw ambiguous('an entry has two modes');
    const name = id === UNICODE_NAME ? decodeBinary(extras.subarray(at + 9, end)) : '';
    if (name !== '' && name.replaceAll('\\', '/') !== pathOf(entry).replaceAll('\\', '/'))
      throw ambiguous('an entry has two names');
  }
}

/**
 * For content that is neither compressed nor preceded by its size. A tool that reads from a pipe ends it at the first
 * mark with the checksum so far, and unpacks what follows as more entries.
 */
export async function* withoutEndMark(content: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array, void> {
  let [crc, rest]: [number, Uint8Array] = [0, new Uint8Array(0)];
  const scan = (more: Uint8Array): void => {
    const bytes = concatBytes([rest, more]);
    const end = Math.max(0, bytes.length - END_MARK_BYTES + 1);
    let summed = 0;
    for (let at = bytes.indexOf(0x50); at >= 0 && at < end; at = bytes.indexOf(0x50, at + 1)) {
      if (!hasAsciiAt(bytes, at, 'PK\x07\x08')) continue;
      crc = crc32(bytes.subarray(summed, (summed = at)), crc);
      if (viewOf(bytes).getUint32(at + 4, true) === crc) throw ambiguous('an entry has two ends');
    }
    [crc, rest] = [crc32(bytes.subarray(summed, end), crc), bytes.subarray(end)];
  };
  for await (const piece of content) {
    scan(piece);
    yield piece;
  }
}
