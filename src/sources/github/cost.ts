import { kindByName } from '../../git/ref-kind.ts';
import type { Listing } from './listing.ts';

/** A guess at the requests that the whole history takes, from nothing. */
export interface Cost {
  /** Of the default branch. */
  commits: number;
  /** Commits come a hundred to a request, and tags and the tips of branches one. */
  withoutChain: number;
  /** The chain looks for a signers file in the tree of each commit. */
  withChain: number;
}

export function costOfHistory({ refs, hints: { commits, types } }: Listing): Cost | null {
  if (commits === null) return null;
  const tips = new Set([...refs].filter(([ref]) => kindByName(ref) !== 'other').map(([, oid]) => oid));
  const tags = [...tips].filter((oid) => types[oid] === 'tag').length;
  // Most tags lie on commits that a page of the default branch brings.
  const pages = Math.ceil(commits / 100);
  const withoutChain = pages + tips.size + Math.min(tags, pages);
  return { commits, withoutChain, withChain: withoutChain + commits };
}
