import { decodeBinary, hasAsciiAt } from '../../base/bytes.ts';
import { SigtrailError } from '../../base/errors.ts';
import type { ByteSource } from '../../git/files.ts';
import { slicesOf } from '../../git/slices.ts';
import { requirePackedSize, unpackedCounter } from '../limits.ts';
import type { Shipment, ShippedEntry } from '../shipment.ts';
import { requireNoZipAtEnd } from './disguises.ts';
import { cutOff, UNPACK_IT, unsupported } from './faults.ts';
import { BLOCK_BYTES, isTarHeader } from './tar-headers.ts';

const OTHER_FORMATS = { bzip2: 'BZh', zstd: '\x28\xb5\x2f\xfd', lzip: 'LZIP', '7z': '7z\xbc\xaf', RAR: 'Rar!' };

function refusal(start: Uint8Array): SigtrailError {
  const format = Object.entries(OTHER_FORMATS).find(([, magic]) => hasAsciiAt(start, 0, magic))?.[0];
  if (format) return unsupported(`is packed with ${format}`);
  if (start.length < BLOCK_BYTES && hasAsciiAt(start, 257, 'ustar')) return cutOff();
  const isPage = /^\s*<(!doctype|html)/i.test(decodeBinary(start));
  const what = start.length === 0 ? 'empty' : isPage ? 'a web page' : 'no tar, tar.gz, tar.xz or zip archive';
  return new SigtrailError('bad-file', `The file to compare is ${what}.`, isPage ? 'Check the download.' : UNPACK_IT);
}

async function* entriesOf(source: ByteSource, name: string): AsyncGenerator<ShippedEntry, void> {
  requirePackedSize(source.size);
  const start = await source.read(0, Math.min(BLOCK_BYTES, source.size));
  const countBytes = unpackedCounter(source.size);
  let tar: AsyncIterable<Uint8Array>;
  // First, as tar itself does: a file's name can start like any other format.
  if (isTarHeader(start) || (start.length === BLOCK_BYTES && !start.some(Boolean))) tar = slicesOf(source);
  else if (hasAsciiAt(start, 0, '\x1f\x8b')) tar = (await import('./gzip.ts')).gunzip(source);
  else if (hasAsciiAt(start, 0, '\xfd7zXZ\0')) tar = (await import('./xz.ts')).unxz(source);
  else if (hasAsciiAt(start, 0, 'PK')) return yield* (await import('./zip.ts')).zipEntries(source, countBytes);
  else throw refusal(start);
  yield* (await import('./tar.ts')).tarEntries(tar, countBytes);
  await requireNoZipAtEnd(source, name);
}

/** A tar, tar.gz, tar.xz or zip, told apart by content. It is streamed, and never unpacked anywhere. */
export function archiveShipment(source: ByteSource, name = ''): Shipment {
  return { kind: 'archive', entries: () => entriesOf(source, name) };
}
