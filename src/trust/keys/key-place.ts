import { shortRef } from '../../git/ref-kind.ts';
import type { KeyItem } from '../../signatures/key-item.ts';

/** Where a repository keeps a key file. */
export interface KeyPlace {
  /** The ref that leads to it: a full name, `HEAD` or an object id. */
  ref: string;
  /** Null for a blob that is tagged directly. */
  path: string | null;
}

/** An OpenPGP certificate out of the repository's own key files. Its identities are only its own claim. */
export interface FoundKey {
  item: KeyItem;
  /** Each file that holds a copy or a revocation of it. */
  places: KeyPlace[];
}

export function describePlace({ ref, path }: KeyPlace): string {
  const name = shortRef(ref);
  return path === null ? `the tag ${name}` : `${path} in ${name}`;
}
