import type { Bytes } from '../base/bytes.ts';
import { SigtrailError } from '../base/errors.ts';
import { LIMITS } from '../base/limits.ts';
import { visible } from '../base/wording.ts';
import { MAKE_BUNDLE } from '../git/bundle.ts';
import { Damage } from '../git/damage.ts';
import { type ByteSource, bytesSource, type FileTree } from '../git/files.ts';
import { decodeName } from '../git/names.ts';
import { sliceSource, viewOf } from '../git/slices.ts';
import { crc32 } from '../git/zlib/crc32.ts';
import { inflateWhole } from '../git/zlib/inflate-stream.ts';
import { listedTree } from './trees.ts';

// fflate's reader wants the whole zip in memory and inflates without a bound. This one reads only the files asked for.

const SIGNATURE = { file: 0x04034b50, listed: 0x02014b50, end: 0x06054b50, wideEnd: 0x06064b50, locator: 0x07064b50 };
const END_BYTES = 22;
const LOCATOR_BYTES = 20;
const IS_WIDE = 0xffffffff;
const [STORED, DEFLATED] = [0, 8];
const [SLASH, BACKSLASH] = [0x2f, 0x5c];
/** In the top four bits of a Unix mode. */
const LINK_KIND = 0o12;

interface ZipEntry {
  path: string;
  method: number;
  isLink: boolean;
  isEncrypted: boolean;
  checksum: number;
  size: number;
  storedSize: number;
  offset: number;
}

function refusal(code: 'damaged-source' | 'unsupported-source' | 'limit-exceeded', fault: string): SigtrailError {
  return new SigtrailError(code, `The zip file ${fault}.`, `Unpack it and open the folder, or use: ${MAKE_BUNDLE}`);
}

function damaged(fault: string): SigtrailError {
  return new SigtrailError('damaged-source', `The zip file is ${fault}.`, 'Download or make it again.');
}

async function readView(source: ByteSource, offset: number, length: number): Promise<DataView> {
  if (offset + length > source.size) throw damaged('cut off or damaged');
  return viewOf(await source.read(offset, length));
}

/** The list of files at the end of the zip. */
async function readDirectory(source: ByteSource): Promise<Bytes> {
  const tailBytes = Math.min(source.size, LOCATOR_BYTES + END_BYTES + 0xffff);
  const tail = await readView(source, source.size - tailBytes, tailBytes);
  let end = tailBytes - END_BYTES;
  while (end >= 0 && tail.getUint32(end, true) !== SIGNATURE.end) end--;
  if (end < 0) throw damaged('cut off before its end');
  let [size, offset] = [tail.getUint32(end + 12, true), tail.getUint32(end + 16, true)];
  if (end >= LOCATOR_BYTES && tail.getUint32(end - LOCATOR_BYTES, true) === SIGNATURE.locator) {
    const wide = await readView(source, Number(tail.getBigUint64(end - 12, true)), 56);
    if (wide.getUint32(0, true) !== SIGNATURE.wideEnd) throw damaged('damaged at its end');
    [size, offset] = [Number(wide.getBigUint64(40, true)), Number(wide.getBigUint64(48, true))];
  }
  if (offset + size > source.size) throw damaged('cut off or damaged');
  if (size > LIMITS.refListBytes) throw refusal('limit-exceeded', 'lists too many files');
  return source.read(offset, size);
}

/** Fills in the numbers that did not fit in 32 bits, from the extra fields. */
function widen(entry: ZipEntry, extra: DataView): ZipEntry {
  for (let at = 0; at + 4 <= extra.byteLength; at += 4 + extra.getUint16(at + 2, true)) {
    if (extra.getUint16(at, true) !== 1) continue;
    const fields = (['size', 'storedSize', 'offset'] as const).filter((field) => entry[field] === IS_WIDE);
    if (at + 4 + 8 * fields.length > extra.byteLength) throw damaged('damaged in its list of files');
    fields.forEach((field, position) => (entry[field] = Number(extra.getBigUint64(at + 4 + 8 * position, true))));
  }
  return entry;
}

function* entriesOf(directory: Bytes): Generator<ZipEntry> {
  const view = viewOf(directory);
  for (let at = 0; at < directory.length;) {
    if (at + 46 > directory.length || view.getUint32(at, true) !== SIGNATURE.listed) {
      throw damaged('damaged in its list of files');
    }
    const nameEnd = at + 46 + view.getUint16(at + 28, true);
    const extraEnd = nameEnd + view.getUint16(at + 30, true);
    const entry = {
      // Some Windows tools write backslashes.
      path: decodeName(directory.subarray(at + 46, nameEnd).map((byte) => (byte === BACKSLASH ? SLASH : byte))),
      isLink: view.getUint16(at + 40, true) >> 12 === LINK_KIND,
      isEncrypted: (view.getUint16(at + 8, true) & 1) === 1,
      method: view.getUint16(at + 10, true),
      checksum: view.getUint32(at + 16, true),
      storedSize: view.getUint32(at + 20, true),
      size: view.getUint32(at + 24, true),
      offset: view.getUint32(at + 42, true),
    };
    if (!entry.path.endsWith('/')) yield widen(entry, viewOf(directory.subarray(nameEnd, extraEnd)));
    at = extraEnd + view.getUint16(at + 32, true);
  }
}

/** A pack needs no checksum from the zip, since each of its objects is proven by its id. */
function isReadInPlace({ method, path }: ZipEntry): boolean {
  return method === STORED && path.endsWith('.pack');
}

async function openEntry(source: ByteSource, entry: ZipEntry): Promise<ByteSource> {
  if (entry.isEncrypted) throw refusal('unsupported-source', 'is protected by a password');
  if (entry.method !== STORED && entry.method !== DEFLATED) {
    throw refusal('unsupported-source', `uses compression method ${entry.method}, which sigtrail cannot read`);
  }
  try {
    const header = await readView(source, entry.offset, 30);
    const start = entry.offset + 30 + header.getUint16(26, true) + header.getUint16(28, true);
    if (header.getUint32(0, true) !== SIGNATURE.file || start + entry.storedSize > source.size) {
      throw new Damage('it is not where the list of files says');
    }
    const stored = sliceSource(source, start, start + entry.storedSize);
    if (isReadInPlace(entry)) return stored;
    const bytes =
      entry.method === STORED ? await stored.read(0, stored.size) : await inflateWhole(stored, 0, entry.size, 'raw');
    if (crc32(bytes) !== entry.checksum) throw new Damage('its checksum is wrong');
    return bytesSource(bytes);
  } catch (error) {
    throw error instanceof Damage
      ? damaged(`damaged at ${visible(entry.path.slice(0, 200))}: ${error.message}`)
      : error;
  }
}

/** The files of a zip. Each is inflated when it is opened, and all of those together stay under a limit. */
export async function zipTree(source: ByteSource): Promise<FileTree> {
  const counted = new Set<ZipEntry>();
  let unpacked = 0;
  function open(entry: ZipEntry): Promise<ByteSource> {
    if (!counted.has(entry) && !isReadInPlace(entry)) unpacked += Math.max(entry.size, entry.storedSize);
    counted.add(entry);
    if (unpacked <= LIMITS.zipBytes) return openEntry(source, entry);
    throw refusal('limit-exceeded', `unpacks to more than the limit of ${LIMITS.zipBytes / 2 ** 20} MiB`);
  }
  const entries = [...entriesOf(await readDirectory(source))];
  return listedTree(entries.map((entry) => ({ path: entry.path, isLink: entry.isLink, open: () => open(entry) })));
}
