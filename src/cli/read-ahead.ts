import type { MessagePort } from 'node:worker_threads';
import type { AuditOptions } from '../audit/audit.ts';
import { isSingle } from '../audit/level.ts';
import type { Profile } from '../audit/profile.ts';
import type { Progress } from '../base/progress.ts';
import { readCommit } from '../git/commit.ts';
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
  tip: Oid;
  paths: readonly string[];
}

type Trees = [Oid, ReadableFiles][];

/** The body of the thread. It leaves every fault to the audit, which then reads that tree itself and reports it. */
export async function readAhead(
  { folder, tip, paths }: ReadAheadJob,
  port: Pick<MessagePort, 'postMessage'>,
): Promise<void> {
  const { repository } = await openSource(folder, null);
  const watched = new WatchedPaths(repository, paths);
  const trees: Trees = [];
  for (let oid: Oid | undefined = tip; oid !== undefined;) {
    const { tree, parents } = await readCommit(repository, oid);
    const files = tree === null ? null : await watched.filesIn(tree);
    if (repository.objects.falseCopies?.size) return;
    if (tree !== null && files && isReadable(files)) trees.push([tree, files]);
    oid = parents[0];
    if (trees.length === TREES_PER_MESSAGE || oid === undefined) port.postMessage(trees.splice(0));
  }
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
): Pick<AuditOptions, 'onProgress' | 'treesAhead'> {
  const readsAll = !noChain && root === null && !range && refs.length === 0 && !isSingle(level);
  if (!start || !readsAll || head.oid === null || !statOf(folder)?.isDirectory()) return { onProgress };
  let job: ReadAheadJob | null = { folder, tip: head.oid, paths: watchedPaths(signersPath) };
  const treesAhead = { paths: job.paths, files: new Map<Oid, ReadableFiles>() };
  const take = (trees: Trees): void => trees.forEach(([tree, files]) => treesAhead.files.set(tree, files));
  return {
    treesAhead,
    onProgress(progress: Progress) {
      onProgress?.(progress);
      if (!job || progress.phase !== 'reading' || progress.done < LONG_HISTORY) return;
      start(job)
        .on('message', take)
        .on('error', () => undefined);
      job = null;
    },
  };
}
