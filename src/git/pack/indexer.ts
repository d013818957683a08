import { type Bytes, fromHex, toHex } from '../../base/bytes.ts';
import type { Control } from '../../base/progress.ts';
import { handBack } from '../blob-read.ts';
import { Damage } from '../damage.ts';
import { type ByteSource, bytesSource } from '../files.ts';
import { Pacer } from '../pacer.ts';
import type { HashAlgorithm, ObjectStore, Oid } from '../repository.ts';
import { joinSources, sliceSource, slicesOf } from '../slices.ts';
import { crc32 } from '../zlib/crc32.ts';
import type { EntryTable } from './entry-table.ts';
import { KIND, PACK_HEADER_BYTES, packHeader } from './format.ts';
import { writePackIndex } from './index-file.ts';
import { refusalOf } from './refusal.ts';
import { DeltaResolver } from './resolve.ts';
import { PackScan } from './scan.ts';

const CRC_SLICE_BYTES = 2 ** 20;

export interface IndexOptions extends Control {
  /** Where a thin pack's missing delta bases are. */
  bases?: ObjectStore;
}

export interface IndexedPack {
  /** The pack that `index` describes: the source itself, or for a thin pack the source with its bases added. */
  pack: ByteSource;
  /** A version 2 `.idx` file, as git writes it. */
  index: Bytes;
  /** git names the files `pack-<checksum>.pack` and `.idx`. */
  checksum: Oid;
  objectCount: number;
}

/** Adds the borrowed bases, as `git index-pack --fix-thin` does. */
async function completeThinPack(
  { file, table, offset, hasher }: PackScan,
  borrowed: ReadonlySet<Oid>,
  bases: ObjectStore,
): Promise<{ pack: ByteSource; checksum: Bytes }> {
  const { packEntry } = await import('./writer.ts');
  const parts = [sliceSource(file.source, PACK_HEADER_BYTES, offset)];
  for (const oid of borrowed) {
    const object = await bases.read(oid);
    const entry = packEntry(object);
    table.identify(table.add(offset), KIND[object.type], fromHex(oid));
    table.prefer(table.count - 1);
    parts.push(bytesSource(entry));
    offset += entry.length;
  }
  const content = joinSources([bytesSource(packHeader(table.count)), ...parts]);
  for await (const slice of slicesOf(content)) hasher.update(slice);
  const checksum = hasher.digest();
  return { pack: joinSources([content, bytesSource(checksum)]), checksum };
}

function unresolved({ waiting, table, identified }: PackScan): Damage {
  const [base] = waiting.keys();
  return new Damage(`the base of ${table.count - identified} of its deltas is missing${base ? ` (${base})` : ''}`);
}

/** The CRC of each entry as it is stored, which is up to the start of the next. */
async function checksumsOf(pack: ByteSource, table: EntryTable, pacer: Pacer): Promise<Uint32Array> {
  const { count, offsets } = table;
  const checksums = new Uint32Array(count);
  const entries = sliceSource(pack, PACK_HEADER_BYTES, pack.size - table.oidBytes);
  let [entry, start] = [0, PACK_HEADER_BYTES];
  for await (const slice of slicesOf(entries, CRC_SLICE_BYTES)) {
    for (let from = 0; from < slice.length;) {
      const end = entry + 1 < count ? offsets[entry + 1]! - start : Infinity;
      checksums[entry] = crc32(slice.subarray(from, end), checksums[entry]);
      if (end <= slice.length) entry++;
      from = end;
    }
    start += slice.length;
    handBack(slice);
    await pacer.pause(count, count);
  }
  return checksums;
}

/** Of a pack that was scanned whole, once every delta has been tried. Throws `Damage` if one could not be built. */
export async function indexResolved(scan: PackScan, resolver: DeltaResolver, pacer: Pacer): Promise<IndexedPack> {
  const { table, file } = scan;
  if (scan.identified < table.count) throw resolver.damage ?? unresolved(scan);
  const { pack, checksum } =
    resolver.bases && resolver.borrowed.size > 0
      ? await completeThinPack(scan, resolver.borrowed, resolver.bases)
      : { pack: file.source, checksum: await file.source.read(file.source.size - file.oidBytes, file.oidBytes) };
  const index = writePackIndex(table, await checksumsOf(pack, table, pacer), checksum, scan.hasher);
  return { pack, index, checksum: toHex(checksum), objectCount: table.count };
}

/** Checks a whole pack and works out the id of every object in it. Any damage is refused with a `SigtrailError`. */
export async function indexPack(
  source: ByteSource,
  hash: HashAlgorithm,
  options: IndexOptions = {},
): Promise<IndexedPack> {
  const pacer = new Pacer('indexing', options);
  try {
    const scan = await PackScan.start(source, hash);
    await scan.run(pacer);
    const resolver = new DeltaResolver(scan, options.bases ?? null);
    resolver.keepsObjects = false;
    await resolver.resolveAll(pacer);
    return await indexResolved(scan, resolver, pacer);
  } catch (error) {
    throw refusalOf(error, 'The pack');
  }
}
