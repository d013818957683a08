import { Pace } from '../../base/pace.ts';
import { parseCommit } from '../../git/commit.ts';
import { type Oid, orObjectError, type Repository } from '../../git/repository.ts';
import { parseTag } from '../../git/tag.ts';
import { parseTree } from '../../git/tree.ts';
import { tipsOf } from './clone.ts';

/** The id of every file in the history, held or not. It reads every tree, and passes over what it cannot read. */
export async function namedFiles(repository: Repository, signal?: AbortSignal): Promise<Set<Oid>> {
  const { objects, hash } = repository;
  const [files, others, pace] = [new Set<Oid>(), tipsOf(repository), new Pace(signal)];
  async function visit(oid: Oid): Promise<void> {
    const { type, body } = await objects.read(oid);
    if (type === 'commit') {
      const { tree, parents } = parseCommit(body, hash);
      for (const named of tree === null ? parents : [tree, ...parents]) others.add(named);
    } else if (type === 'tag') {
      const tag = parseTag(body, hash);
      if (tag.target !== null) (tag.type === 'blob' ? files : others).add(tag.target);
    } else if (type === 'tree') {
      for (const entry of parseTree(oid, body, hash))
        if (entry.kind !== 'submodule') (entry.kind === 'tree' ? others : files).add(entry.oid);
    }
  }
  // The set grows as it is gone through, and takes each object once.
  for (const oid of others) {
    await orObjectError(visit(oid));
    if (pace.due) await pace.rest();
  }
  return files;
}
