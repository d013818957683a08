import { readCommit } from '../git/commit.ts';
import { ObjectError, type Oid, orObjectError, type Repository } from '../git/repository.ts';
import type { Baseline } from './baseline.ts';
import { peel } from './tags-beside.ts';

/** The commits met on the way back from `tip`, once all of `earlier` are among them. Null if one is not. */
async function wayBack(repository: Repository, tip: Oid, earlier: readonly Oid[]): Promise<Set<Oid> | null> {
  const [queued, met] = [new Set([await peel(repository, tip)]), new Set<Oid>()];
  for (const oid of queued) {
    const commit = await orObjectError(readCommit(repository, oid));
    if (commit instanceof ObjectError) continue;
    met.add(oid);
    if (earlier.every((old) => met.has(old))) return met;
    for (const parent of commit.parents) queued.add(parent);
  }
  return null;
}

/**
 * Enough commits to show that each moved ref has only advanced, which spares reading the history behind them. Null if
 * one has not: telling how it moved then takes all of its history.
 */
export async function movedPaths(
  repository: Repository,
  moved: ReadonlyMap<string, Oid>,
  { tips, mainLine }: Baseline,
  mainName: string | null,
): Promise<Set<Oid> | null> {
  const commits = new Set<Oid>();
  for (const [name, tip] of moved) {
    const ownTip = tips[name] === tip ? undefined : tips[name];
    const earlier = [ownTip ?? [], (name === mainName && mainLine?.oid) || []].flat();
    const way = await wayBack(repository, tip, earlier);
    if (!way) return null;
    for (const oid of way) commits.add(oid);
  }
  return commits;
}
