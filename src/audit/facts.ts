import type { CommitColumns } from '../git/history.ts';
import type { Oid } from '../git/repository.ts';
import type { Check } from '../signatures/check.ts';
import type { WatchedColumn } from '../trust/chain/watched-files.ts';

/** Set by the build: see scripts/build/digest.ts. */
declare const CODE_DIGEST: string | undefined;

/** Facts are believed only by the code that found them. Code that was not built believes only its own run. */
export const FACTS_VERSION = typeof CODE_DIGEST === 'string' ? CODE_DIGEST : crypto.randomUUID();

/**
 * What an audit read and checked, as plain data that structured cloning keeps. Each fact follows from an object's id,
 * so it stays true; none holds authority. Facts are believed, so take them only from this machine's own audits.
 */
export interface Facts {
  version: string;
  commits: CommitColumns;
  /** By position in `commits`. */
  checks: readonly (Check | null)[];
  tagChecks: ReadonlyMap<Oid, Check | null>;
  /** The keys that were at hand, by `KeyItem.id`, so that a `no-key` is tried again only when there is a new one. */
  keyIds: ReadonlySet<string>;
  watched: WatchedColumn;
}
