import { type Bytes, fromHex, toHex } from '../../base/bytes.ts';
import type { Control } from '../../base/progress.ts';
import { Damage } from '../damage.ts';
import { type ByteSource, bytesSource } from '../files.ts';
import { Pacer } from '../pacer.ts';
import type { HashAlgorithm, ObjectStore, Oid } from '../repository.ts';
import { joinSources, sliceSource, slicesOf } from '../slices.ts';
import { crc32 } from '../zlib/crc32.ts';
import { KIND, PACK_HEADER_BYTES, packHeader } from './format.ts';
import { writePackIndex } from './index-file.ts';
import { refusalOf } from './refusal.ts';
import { DeltaResolver } from './resolve.ts';
import { PackScan } from './scan.ts';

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
    table.identify(table.add(offset, crc32(entry)), KIND[object.type], fromHex(oid));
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

/** Checks a whole pack and works out the id of every object in it. Any damage is refused with a `SigtrailError`. */
export async function indexPack(
  source: ByteSource,
  hash: HashAlgorithm,
  options: IndexOptions = {},
): Promise<IndexedPack> {
  const pacer = new Pacer('indexing', options);
  try {
    const scan = await PackScan.start(source, hash, { withChecksums: true });
    await scan.run(pacer);
    const resolver = new DeltaResolver(scan, options.bases ?? null, 'index-only');
    await resolver.resolveAll(pacer);
    if (scan.identified < scan.table.count) throw resolver.damage ?? unresolved(scan);

    const { oidBytes } = scan.file;
    const { pack, checksum } =
      options.bases && resolver.borrowed.size > 0
        ? await completeThinPack(scan, resolver.borrowed, options.bases)
        : { pack: source, checksum: await source.read(source.size - oidBytes, oidBytes) };
    const index = writePackIndex(scan.table, checksum, scan.hasher);
    return { pack, index, checksum: toHex(checksum), objectCount: scan.table.count };
  } catch (error) {
    throw refusalOf(error, 'The pack');
  }
}
