import * as zip from '@zip.js/zip.js/lib/zip-core-custom.js';
import { equalBytes } from '../../base/bytes.ts';
import { messageOf, SigtrailError } from '../../base/errors.ts';
import type { ByteSource } from '../../git/files.ts';
import { viewOf } from '../../git/slices.ts';
import { pathCounter } from '../limits.ts';
import type { ShippedEntry } from '../shipment.ts';
import { ambiguous, cutOff, damaged, unsupported } from './faults.ts';
import { itemsOf } from './streams.ts';
import { checkExtras, kindOf, modeOf, pathOf, withoutEndMark } from './zip-entry.ts';

const HEADER_BYTES = 30;
const MOST_DESCRIPTOR_BYTES = 24;
const HARMLESS: string[] = [
  zip.WARNING_DUPLICATE_FILENAME,
  zip.WARNING_UNSORTED_CENTRAL_DIRECTORY,
  zip.WARNING_WRAPPED_ENTRIES_COUNT,
];
const READING = { checkCrc32: true, checkLocalDirectory: true, useWebWorkers: false };

class SourceReader extends zip.Reader<ByteSource> {
  constructor(private readonly source: ByteSource) {
    super(source);
    this.size = source.size;
  }

  override readUint8Array(offset: number, length: number): Promise<Uint8Array> {
    return this.source.read(offset, Math.max(0, Math.min(length, this.size - offset)));
  }
}

function explain(error: unknown): unknown {
  if (error instanceof SigtrailError || error instanceof DOMException) return error;
  const message = messageOf(error);
  if (message === zip.ERR_EOCDR_NOT_FOUND) return cutOff();
  if (message === zip.ERR_AMBIGUOUS_ARCHIVE) return ambiguous('its list of files and its content disagree');
  if (message === zip.ERR_ENCRYPTED) return unsupported('is protected by a password');
  if (message === zip.ERR_UNSUPPORTED_COMPRESSION) return unsupported('uses a method of compression');
  return damaged(`its zip data is unreadable (${message})`);
}

/** Where an entry's data starts. Some tools go by the header there, and the library looks at neither a folder's nor its extras. */
async function checkOwnHeader(source: ByteSource, entry: zip.Entry): Promise<number> {
  const start = entry.offset + HEADER_BYTES;
  if (start > source.size) throw cutOff();
  const header = viewOf(await source.read(entry.offset, HEADER_BYTES));
  const [nameBytes, extraBytes] = [header.getUint16(26, true), header.getUint16(28, true)];
  const rest = await source.read(start, nameBytes + extraBytes);
  if (!equalBytes(rest.subarray(0, nameBytes), entry.rawFilename)) throw ambiguous('an entry has two names');
  checkExtras(entry, rest.subarray(nameBytes));
  checkExtras(entry, entry.rawExtraField);
  return start + nameBytes + extraBytes;
}

/** A tool that reads a zip from its start would unpack an entry that lies between the listed ones. */
async function requireNoGaps(source: ByteSource, entries: readonly zip.Entry[], listStart: number): Promise<void> {
  let end = 0;
  const requireNext = (start: number): void => {
    if (start < end) throw ambiguous('its entries overlap');
    if (start > end + MOST_DESCRIPTOR_BYTES) throw ambiguous('it holds data that its list of files leaves out');
  };
  for (const entry of entries) {
    requireNext(entry.offset);
    // A folder has no data to speak of.
    end = (await checkOwnHeader(source, entry)) + (pathOf(entry).endsWith('/') ? 0 : entry.compressedSize);
  }
  requireNext(listStart);
}

async function listEntries(source: ByteSource, countBytes: (bytes: number) => void): Promise<zip.Entry[]> {
  const reader = new zip.ZipReader(new SourceReader(source), { filenameValidation: 'tolerant' });
  const [entries, countPath] = [[] as zip.Entry[], pathCounter('The archive')];
  for await (const entry of reader.getEntriesGenerator()) {
    countPath(entry.filename);
    countBytes(entry.uncompressedSize);
    entries.push(entry);
  }
  const oddity = reader.warnings?.find(({ reason }) => !HARMLESS.includes(reason));
  if (oddity) throw ambiguous(oddity.reason);
  entries.sort((a, b) => a.offset - b.offset);
  await requireNoGaps(source, entries, reader.directoryOffset ?? 0);
  return entries;
}

async function* contentOf(entry: zip.FileEntry): AsyncGenerator<Uint8Array, void> {
  let controller: TransformStreamDefaultController<Uint8Array>;
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>({
    start: (own) => void (controller = own),
  });
  const reading = entry.getData(writable, READING);
  reading.catch((error: unknown) => controller.error(error));
  yield* itemsOf(readable, explain);
  await reading.catch((error: unknown) => Promise.reject(explain(error)));
}

export async function* zipEntries(
  source: ByteSource,
  countBytes: (bytes: number) => void,
): AsyncGenerator<ShippedEntry, void> {
  const entries = await listEntries(source, countBytes).catch((error: unknown) => Promise.reject(explain(error)));
  // git archive records a mode only for a link or an executable file, and unzip makes no other one executable.
  const hasModes = entries.some((entry) => !entry.directory && modeOf(entry) !== 0);
  for (const entry of entries) {
    const [kind, mode] = [kindOf(entry), modeOf(entry)];
    const placed = { path: pathOf(entry), isExecutable: hasModes ? (mode & 0o100) !== 0 : null };
    if (kind === 'folder' || kind === 'special') yield { ...placed, kind };
    else if (!entry.directory) {
      const isOpenEnded = entry.compressionMethod === 0 && entry.bitFlag?.dataDescriptor;
      const content = isOpenEnded ? withoutEndMark(contentOf(entry)) : contentOf(entry);
      yield { ...placed, kind, size: entry.uncompressedSize, content };
    }
  }
}
