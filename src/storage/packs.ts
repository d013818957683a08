import { type Bytes, equalBytes, toHex } from '../base/bytes.ts';
import { SigtrailError } from '../base/errors.ts';
import type { Control } from '../base/progress.ts';
import { Damage } from '../git/damage.ts';
import { blobSource, type ByteSource } from '../git/files.ts';
import { PackIndex } from '../git/pack/index-file.ts';
import { type IndexOptions, indexPack } from '../git/pack/indexer.ts';
import { PackCaches } from '../git/pack/pack-file.ts';
import { indexedPackPlace, scannedPackPlace } from '../git/pack/places.ts';
import { DeltaResolver } from '../git/pack/resolve.ts';
import { PackScan } from '../git/pack/scan.ts';
import { Pacer } from '../git/pacer.ts';
import { type HashAlgorithm, mapErrors, ObjectError, type ObjectStore, OID_BYTES } from '../git/repository.ts';
import { slicesOf } from '../git/slices.ts';
import { createStore, type Place } from '../git/store.ts';
import { openBundle } from '../sources/bundle.ts';
import { type Snapshot, type StoredPack, unreadableCopy } from './snapshot.ts';

/** Where the ids begin in a version 2 index. */
const INDEX_IDS_START = 8 + 256 * 4;

async function bytesOf(blob: Blob): Promise<Bytes> {
  return new Uint8Array(await blob.arrayBuffer());
}

/** A file of the store, which the browser may have lost. */
function storedSource(blob: Blob): ByteSource {
  const { size, read } = blobSource(blob);
  return { size, read: (offset, length) => read(offset, length).catch(() => Promise.reject(unreadableCopy())) };
}

function storedBytes(blob: Blob): Promise<Bytes> {
  return storedSource(blob).read(0, blob.size);
}

/** A pack as it came. Its index is worked out after the first audit, which needs only part of that work. */
export async function unindexedPack(file: Blob, hash: HashAlgorithm, packOffset = 0): Promise<StoredPack> {
  const checksum = await blobSource(file).read(Math.max(packOffset, file.size - OID_BYTES[hash]), OID_BYTES[hash]);
  return { name: `pack-${toHex(checksum)}`, pack: packOffset > 0 ? file.slice(packOffset) : file, index: null };
}

async function blobOf(source: ByteSource): Promise<Blob> {
  const parts: Blob[] = [];
  for await (const slice of slicesOf(source)) parts.push(new Blob([slice]));
  return new Blob(parts);
}

export async function indexedPack(pack: Blob, hash: HashAlgorithm, options: IndexOptions): Promise<StoredPack> {
  const source = blobSource(pack);
  const indexed = await indexPack(source, hash, options);
  const whole = indexed.pack === source ? pack : await blobOf(indexed.pack);
  return { name: `pack-${indexed.checksum}`, pack: whole, index: new Blob([indexed.index]) };
}

/** Null for a pack with damage that only a full pass finds. An audit reports it where it matters. */
export async function indexedIfPossible(...given: Parameters<typeof indexedPack>): Promise<StoredPack | null> {
  try {
    return await indexedPack(...given);
  } catch (error) {
    if (error instanceof SigtrailError && ['damaged-source', 'limit-exceeded'].includes(error.code)) return null;
    throw error;
  }
}

export async function isSameFile(arrived: Blob, stored: Blob): Promise<boolean> {
  if (arrived.size !== stored.size) return false;
  let at = 0;
  for await (const slice of slicesOf(blobSource(arrived))) {
    if (!equalBytes(slice, await storedBytes(stored.slice(at, (at += slice.length))))) return false;
  }
  return true;
}

/** Whether `newer` is known to hold every object that `older` do. */
export async function covers(newer: StoredPack, older: readonly StoredPack[], hash: HashAlgorithm): Promise<boolean> {
  if (!newer.index) return false;
  const oidBytes = OID_BYTES[hash];
  const index = new PackIndex(await bytesOf(newer.index), oidBytes);
  for (const pack of older) {
    if (!pack.index) return false;
    const bytes = await storedBytes(pack.index);
    const end = INDEX_IDS_START + new PackIndex(bytes, oidBytes).count * oidBytes;
    for (let at = INDEX_IDS_START; at < end; at += oidBytes) {
      if (index.offsetOf(bytes.subarray(at, at + oidBytes)) === null) return false;
    }
  }
  return true;
}

async function placeOf(stored: StoredPack, hash: HashAlgorithm, caches: PackCaches, control: Control): Promise<Place> {
  const [name, pack] = ['the stored copy', storedSource(stored.pack)];
  if (stored.index) return indexedPackPlace(name, { pack, index: await storedBytes(stored.index) }, hash, caches);
  const pacer = new Pacer('indexing', control);
  const scan = await PackScan.start(pack, hash, caches);
  await scan.run(pacer);
  return scannedPackPlace(name, scan, new DeltaResolver(scan, null), pacer);
}

async function objectsOf({ packs, bundle, hash, whyMissing }: Snapshot, control: Control): Promise<ObjectStore> {
  if (bundle) return (await openBundle(storedSource(bundle), control)).objects;
  const caches = new PackCaches();
  const places = await Promise.all(packs.map((pack) => placeOf(pack, hash, caches, control)));
  return createStore(hash, places, { whyMissing });
}

/** Packs are read in slices, and every object is hashed again as it is read. */
export async function openObjects(snapshot: Snapshot, control: Control): Promise<ObjectStore> {
  const objects = await objectsOf(snapshot, control).catch((error: unknown) => {
    throw error instanceof Damage ? unreadableCopy() : error;
  });
  const falseCopies = new Map(snapshot.falseCopies);
  if (snapshot.unreadable.length + falseCopies.size === 0) return objects;
  const causes = new Map(
    snapshot.unreadable.map(({ oid, code, message, isLargeBlob }) => [
      oid,
      new ObjectError(code, oid, message, isLargeBlob),
    ]),
  );
  return {
    ...mapErrors(objects, (error) => (error.code === 'missing-object' && causes.get(error.oid)) || error),
    falseCopies,
  };
}
