import type { Oid, Repository } from '../repository.ts';

export interface MergeTrees {
  base: Oid;
  ours: Oid;
  theirs: Oid;
  result: Oid;
}

/** The paths at which a merge's tree is not shown to be the three-way merge. With none, it is exactly that. */
export interface MergeFaults {
  /** The three-way merge has no conflict here, and gives something else. */
  ownChanges: string[];
  /** The three-way merge has a conflict here, or would need a rename to be guessed. */
  notReproduced: string[];
}

/** Throws an `ObjectError` if a tree or file that it needs is absent. */
export function compareWithMerge(_: Repository, { base, ours, theirs, result }: MergeTrees): Promise<MergeFaults> {
  const merged = ours === base || ours === theirs ? theirs : theirs === base ? ours : null;
  const top = ['the top folder'];
  return Promise.resolve({ ownChanges: merged && merged !== result ? top : [], notReproduced: merged ? [] : top });
}
