import { type Bytes, concatBytes, fromHex, toHex } from '../../base/bytes.ts';
import type { Control } from '../../base/progress.ts';
import { createHasher } from '../hash.ts';
import { Pacer } from '../pacer.ts';
import { type GitObject, type HashAlgorithm, type ObjectStore, type Oid, OID_BYTES } from '../repository.ts';
import { crc32 } from '../zlib/crc32.ts';
import { deflateAfter } from '../zlib/deflate.ts';
import { EntryTable } from './entry-table.ts';
import { entryHeader, KIND, offsetDeltaHeader, PACK_HEADER_BYTES, packHeader } from './format.ts';
import { writePackIndex } from './index-file.ts';
import { makeDelta } from './make-delta.ts';

const RECENT_TREES = 6;
const DELTA_DEPTH = 50;
const CHUNK_BYTES = 2 ** 20;

export function packEntry({ type, body }: GitObject): Bytes {
  return deflateAfter(entryHeader(KIND[type], body.length), body);
}

/** Stores a tree as a delta on a recent one: a history's root trees are otherwise most of its pack. */
class TreePacker {
  private readonly recent: { body: Bytes; offset: number; depth: number }[] = [];

  pack(body: Bytes, offset: number): Bytes {
    for (const [position, base] of this.recent.entries()) {
      const delta = base.depth < DELTA_DEPTH ? makeDelta(base.body, body, body.length / 2) : null;
      if (!delta) continue;
      this.recent.splice(position, 1);
      this.recent.unshift({ body, offset, depth: base.depth + 1 });
      return deflateAfter(offsetDeltaHeader(delta.length, offset - base.offset), delta);
    }
    if (this.recent.unshift({ body, offset, depth: 0 }) > RECENT_TREES) this.recent.pop();
    return packEntry({ type: 'tree', body });
  }
}

/** Hands the pack to `emit` in chunks, and returns what makes its index. */
async function emitPack(
  objects: ObjectStore,
  oids: ReadonlySet<Oid>,
  hash: HashAlgorithm,
  control: Control | undefined,
  emit: (chunk: Bytes) => void,
): Promise<{ table: EntryTable; checksums: Uint32Array; checksum: Bytes }> {
  const pacer = new Pacer('storing', control);
  const hasher = await createHasher(hash);
  const table = new EntryTable(OID_BYTES[hash], oids.size);
  const checksums = new Uint32Array(oids.size);
  const trees = new TreePacker();
  const pending = [packHeader(oids.size)];
  let [offset, emitted] = [PACK_HEADER_BYTES, 0];
  const flush = (): void => {
    const chunk = concatBytes(pending.splice(0));
    hasher.update(chunk);
    emit(chunk);
    emitted = offset;
  };
  for (const oid of oids) {
    const object = await objects.read(oid);
    const entry = object.type === 'tree' ? trees.pack(object.body, offset) : packEntry(object);
    checksums[table.count] = crc32(entry);
    table.identify(table.add(offset), KIND[object.type], fromHex(oid));
    pending.push(entry);
    offset += entry.length;
    if (offset - emitted > CHUNK_BYTES) flush();
    if (pacer.isDue(object.body.length + 16 * entry.length)) await pacer.pause(table.count, oids.size);
  }
  flush();
  const checksum = hasher.digest();
  emit(checksum);
  return { table, checksums, checksum };
}

/** A pack of these objects, each once and in the order given. The same objects in the same order give the same bytes. */
export async function writePack(
  objects: ObjectStore,
  oids: Iterable<Oid>,
  hash: HashAlgorithm,
  control?: Control,
): Promise<Bytes> {
  const chunks: Bytes[] = [];
  await emitPack(objects, new Set(oids), hash, control, (chunk) => chunks.push(chunk));
  return concatBytes(chunks);
}

/** As `writePack`, with its index, and as a `Blob`, which a browser need not keep in memory. */
export async function writeIndexedPack(
  objects: ObjectStore,
  oids: Iterable<Oid>,
  hash: HashAlgorithm,
  control?: Control,
): Promise<{ pack: Blob; index: Bytes; checksum: Oid }> {
  const chunks: Blob[] = [];
  const { table, checksums, checksum } = await emitPack(objects, new Set(oids), hash, control, (chunk) =>
    chunks.push(new Blob([chunk])),
  );
  const index = writePackIndex(table, checksums, checksum, await createHasher(hash));
  return { pack: new Blob(chunks), index, checksum: toHex(checksum) };
}
