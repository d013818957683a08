import { decodeBinary } from '../../base/bytes.ts';
import type { ByteSource } from '../../git/files.ts';
import { ambiguous } from './faults.ts';

// One file can be valid in two formats, with other files in each.

/** How far from a file's end unzip looks for a list of files. */
const ZIP_SEARCH_BYTES = 128 * 1024;
const TAR_NAME = /\.(?:tar|tgz|txz|gz|xz)$/i;
/** bzip2, zstd and rpm. The start of each other format that tar programs unpack has a control character or a NUL. */
const PRINTABLE_MAGIC = /^(?:BZh\d1AY&SY|\x28\xb5\x2f\xfd|\xed\xab\xee\xdb)/;

/** bsdtar and `tar -z` take a tar for compressed data if its first name field starts like that. */
export function requirePlainStart(nameField: string): void {
  if (/^[ -\xff]*\0*$/.test(nameField) && !PRINTABLE_MAGIC.test(nameField)) return;
  throw ambiguous('the tar starts like a compressed file');
}

/** unzip reads from the end, whatever comes before. A tar may well end in a zip that it holds, but is then named as a tar. */
export async function requireNoZipAtEnd(source: ByteSource, name: string): Promise<void> {
  if (TAR_NAME.test(name)) return;
  const start = Math.max(0, source.size - ZIP_SEARCH_BYTES);
  if (decodeBinary(await source.read(start, source.size - start)).includes('PK\x05\x06'))
    throw ambiguous('it starts as a tar and ends as a zip, and is not named as a tar');
}
