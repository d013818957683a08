import type { Bytes } from '../../base/bytes.ts';
import type { Control } from '../../base/progress.ts';
import { Damage } from '../damage.ts';
import type { ByteSource } from '../files.ts';
import { Pacer } from '../pacer.ts';
import { type HashAlgorithm, type ObjectStore, OID_BYTES } from '../repository.ts';
import { createStore, type Place, type StoredObject } from '../store.ts';
import { NONE } from './entry-table.ts';
import { KIND, TYPE_OF_KIND } from './format.ts';
import { PackIndex } from './index-file.ts';
import { type IndexedPack, indexResolved } from './indexer.ts';
import { type PackCaches, PackFile } from './pack-file.ts';
import { PackReader } from './reader.ts';
import { refusalOf } from './refusal.ts';
import { DeltaResolver } from './resolve.ts';
import { scanWhatIsWhole } from './salvage.ts';
import { PackScan } from './scan.ts';

/** A pack that is read in slices, where an index of our own making says. Throws `Damage` if the index is unreadable. */
export function indexedPackPlace(
  name: string,
  files: { pack: ByteSource; index: Bytes },
  hash: HashAlgorithm,
  caches: PackCaches,
): Place {
  const index = new PackIndex(files.index, OID_BYTES[hash]);
  const reader = new PackReader(new PackFile(files.pack, OID_BYTES[hash], caches), (id) => index.offsetOf(id));
  return {
    name,
    find(_, id) {
      const offset = index.offsetOf(id);
      return offset === null ? null : reader.read(offset);
    },
  };
}

/** Of a pack that has been opened without an index. */
export interface Scanned {
  /** Goes on from the scan that opened it. It is for a pack without damage that is not thin, and refuses as `indexPack` does. */
  finishIndex(): Promise<IndexedPack>;
}

/**
 * A pack without an index. Most of the cost of indexing lies in the deltas of trees and files, which an audit may never
 * ask for; so those get their ids only when an object is not found without them.
 */
export async function scannedPackPlace(
  name: string,
  scan: PackScan,
  resolver: DeltaResolver,
  pacer: Pacer,
): Promise<Place & Scanned> {
  await resolver.resolve([KIND.commit, KIND.tag], pacer);
  // The caller's signal and progress belong to the opening, which is over by then.
  const later = new Pacer('indexing');
  const steps = [
    () => resolver.resolve([KIND.tree], later),
    () => resolver.resolve([KIND.blob], later),
    () => resolver.resolveThin(later),
  ];
  const started: Promise<void>[] = [];
  const refuse = (error: unknown): Promise<never> => Promise.reject(refusalOf(error, 'The pack'));
  const take = (step: number): Promise<void> => (started[step] ??= steps[step]!().catch(refuse));

  function readEntry(entry: number): Promise<StoredObject> | StoredObject {
    const kind = scan.table.kinds[entry]!;
    const body = scan.kept.get(entry);
    if (!body) return resolver.reader.read(scan.table.offsets[entry]!);
    return { type: TYPE_OF_KIND[kind]!, body, hashedTo: scan.table.idOf(entry) };
  }

  async function findAfterResolving(id: Bytes): Promise<StoredObject | null> {
    for (const step of steps.keys()) {
      await take(step);
      const entry = scan.table.findById(id);
      if (entry !== NONE) return readEntry(entry);
    }
    return null;
  }

  let lastFound = 0;
  return {
    name,
    find(_, id) {
      const entry = scan.table.findNear(lastFound, id);
      if (entry !== NONE) return readEntry((lastFound = entry));
      return scan.identified < scan.table.count ? findAfterResolving(id) : null;
    },
    async finishIndex() {
      resolver.keepsObjects = false;
      for (const step of steps.keys()) await take(step);
      return indexResolved(scan, resolver, later).catch(refuse);
    },
  };
}

/** A pack whose index is absent or unreadable. It is scanned when first asked, and is empty if that fails. */
export function unindexedPackPlace(name: string, pack: ByteSource, hash: HashAlgorithm, caches: PackCaches): Place {
  async function open(): Promise<Place | null> {
    const pacer = new Pacer('indexing');
    try {
      const scan = await PackScan.start(pack, hash, caches);
      await scanWhatIsWhole(scan, pacer);
      return await scannedPackPlace(name, scan, new DeltaResolver(scan, null), pacer);
    } catch (error) {
      if (error instanceof Damage) return null;
      throw error;
    }
  }
  let opened: Promise<Place | null> | undefined;
  return { name, find: async (oid, id) => (await (opened ??= open()))?.find(oid, id) ?? null };
}

/** `bases` is for a thin pack. */
type PackOptions = Control & { bases?: ObjectStore };

/** A pack that has no index, such as one just fetched. */
export async function packPlace(
  source: ByteSource,
  hash: HashAlgorithm,
  options: PackOptions = {},
): Promise<Place & Scanned> {
  const pacer = new Pacer('indexing', options);
  try {
    const scan = await PackScan.start(source, hash);
    await scan.run(pacer);
    return await scannedPackPlace('the pack', scan, new DeltaResolver(scan, options.bases ?? null), pacer);
  } catch (error) {
    throw refusalOf(error, 'The pack');
  }
}

export async function openPack(
  source: ByteSource,
  hash: HashAlgorithm,
  options?: PackOptions,
): Promise<ObjectStore & Scanned> {
  const place = await packPlace(source, hash, options);
  return Object.assign(await createStore(hash, [place]), { finishIndex: place.finishIndex });
}
