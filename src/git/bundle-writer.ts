import { type Bytes, concatBytes } from '../base/bytes.ts';
import type { Control } from '../base/progress.ts';
import { encodeName } from './names.ts';
import { writePack } from './pack/writer.ts';
import type { Oid, Repository } from './repository.ts';

export interface BundleOptions extends Control {
  /** Tells git that objects were left out on purpose, such as `blob:none`. */
  filter?: string;
}

/** A bundle of the repository's refs and HEAD with just these objects. The same input gives the same bytes. */
export async function writeBundle(
  { hash, refs, head, objects }: Pick<Repository, 'hash' | 'refs' | 'head' | 'objects'>,
  oids: Iterable<Oid>,
  options: BundleOptions = {},
): Promise<Bytes> {
  const capabilities = [`@object-format=${hash}`, ...(options.filter ? [`@filter=${options.filter}`] : [])];
  const lines = [
    ...(hash === 'sha1' && !options.filter ? ['# v2 git bundle'] : ['# v3 git bundle', ...capabilities]),
    ...[...refs.keys()].sort().map((name) => `${refs.get(name)} ${name}`),
    ...(head.oid === null ? [] : [`${head.oid} HEAD`]),
  ];
  return concatBytes([encodeName(`${lines.join('\n')}\n\n`), await writePack(objects, oids, hash, options)]);
}
