import { deflate } from 'pako';
import { type Bytes, concatBytes } from '../../base/bytes.ts';
import type { Control } from '../../base/progress.ts';
import { createHasher } from '../hash.ts';
import { Pacer } from '../pacer.ts';
import type { GitObject, HashAlgorithm, ObjectStore, Oid } from '../repository.ts';
import { entryHeader, KIND, packHeader } from './format.ts';

export function packEntry({ type, body }: GitObject): Bytes {
  return concatBytes([entryHeader(KIND[type], body.length), deflate(body)]);
}

/** A pack of these objects, each once and in the order given. The same objects in the same order give the same bytes. */
export async function writePack(
  objects: ObjectStore,
  oids: Iterable<Oid>,
  hash: HashAlgorithm,
  control?: Control,
): Promise<Bytes> {
  const wanted = new Set(oids);
  const pacer = new Pacer('storing', control);
  const parts = [packHeader(wanted.size)];
  for (const oid of wanted) {
    const object = await objects.read(oid);
    parts.push(packEntry(object));
    if (pacer.isDue(8 * object.body.length)) await pacer.pause(parts.length - 1, wanted.size);
  }
  const hasher = await createHasher(hash);
  for (const part of parts) hasher.update(part);
  return concatBytes([...parts, hasher.digest()]);
}
