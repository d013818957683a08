import type { Worker } from 'node:worker_threads';
import type { AuditOptions } from '../audit/audit.ts';
import { isSingle } from '../audit/level.ts';
import type { Profile } from '../audit/profile.ts';
import type { Progress } from '../base/progress.ts';
import { type CommitIndex, type History, NO_COMMIT } from '../git/history.ts';
import type { Oid, Repository } from '../git/repository.ts';
import { watchedPaths } from '../trust/chain/schemes.ts';
import { isReadable, type ReadableFiles, WatchedPaths } from '../trust/chain/watched-paths.ts';
import { statOf } from './disk.ts';
import { openSource } from './source.ts';
import type { Threads } from './threads.ts';

/** A shorter history is done before another thread has started. */
const LONG_HISTORY = 3000;
const TREES_PER_MESSAGE = 200;

export interface ReadAheadJob {
  folder: string;
  paths: readonly string[];
}

type Trees = [Oid, ReadableFiles][];

/** Reads each list of trees, until a null says that no more will come. A tree with a fault is left to the audit. */
export async function readAhead(
  { folder, paths }: ReadAheadJob,
  lists: AsyncIterable<[Oid[] | null]>,
  answer: (trees: Trees) => void,
): Promise<void> {
  const { repository } = await openSource(folder, null);
  const watched = new WatchedPaths(repository, paths);
  for await (const [list] of lists) {
    if (list === null) return;
    const trees: Trees = [];
    for (const tree of list) {
      const files = await watched.filesIn(tree);
      if (repository.objects.falseCopies?.size) return;
      if (isReadable(files)) trees.push([tree, files]);
    }
    answer(trees);
  }
}

/** Each call gives the root trees of the tip's first parents that the walk has reached since the last. */
function lineFollower(history: History, tip: Oid): () => Oid[] {
  let last = NO_COMMIT;
  const next = (): CommitIndex => (last === NO_COMMIT ? history.indexOf(tip) : history.firstParentOf(last));
  return () => {
    const trees: (Oid | null)[] = [];
    while (next() !== NO_COMMIT) trees.push(history.treeOf((last = next())));
    return trees.filter((tree) => tree !== null);
  };
}

/**
 * To find where its chain starts, an audit reads HEAD's root trees from the oldest on, once the walk is over. In a long
 * history another thread reads them meanwhile, from the newest back. The audit takes what has come, and never waits.
 */
export function readingAhead(
  folder: string,
  { head }: Repository,
  { noChain, root, refs, range, require: level = 'commits', signersPath }: Profile,
  { start, onProgress }: Pick<Threads, 'start'> & Pick<AuditOptions, 'onProgress'>,
): Pick<AuditOptions, 'onPartial' | 'onProgress' | 'treesAhead'> {
  const tip = head.oid;
  const readsAll = !noChain && root === null && !range && refs.length === 0 && !isSingle(level);
  if (!start || !readsAll || tip === null || !statOf(folder)?.isDirectory()) return { onProgress };
  const treesAhead = { paths: watchedPaths(signersPath), files: new Map<Oid, ReadableFiles>() };
  const take = (trees: Trees): void => trees.forEach(([tree, files]) => treesAhead.files.set(tree, files));
  let newTrees = (): Oid[] => [];
  let thread: Worker | undefined;
  return {
    treesAhead,
    onPartial: ({ history }) => void (newTrees = lineFollower(history, tip)),
    onProgress(progress: Progress) {
      onProgress?.(progress);
      // A thread that ends by itself frees its memory meanwhile, and so does not hold up the exit.
      if (progress.phase === 'judging') thread?.postMessage(null);
      if (progress.phase !== 'reading' || progress.done < LONG_HISTORY) return;
      thread ??= start({ folder, paths: treesAhead.paths })
        .on('message', take)
        .on('error', () => undefined);
      for (const trees = newTrees(); trees.length > 0;) thread.postMessage(trees.splice(0, TREES_PER_MESSAGE));
    },
  };
}
