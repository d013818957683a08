import { messageOfCommit, readCommit } from '../../git/commit.ts';
import type { CommitIndex, History } from '../../git/history.ts';
import type { Repository } from '../../git/repository.ts';
import { EMPTY_TREE } from '../../git/tree.ts';
import type { Check } from '../../signatures/check.ts';
import type { InceptionCheck } from './outcome.ts';

/** A first commit that is SSH-signed and holds no files, so that it is nothing but a statement of a key. */
export function isInception(
  repository: Repository,
  history: History,
  commit: CommitIndex,
  check: Check | null,
): boolean {
  const isEmpty = history.treeOf(commit) === EMPTY_TREE[repository.hash];
  return history.parentsOf(commit).length === 0 && isEmpty && check?.format === 'ssh';
}

/** Open Integrity's conventions for a root of trust, one line each. */
export async function inceptionChecklist(
  repository: Repository,
  history: History,
  root: CommitIndex,
  check: Check | null,
): Promise<InceptionCheck[]> {
  const commit = await readCommit(repository, history.oids[root]!);
  const key = check?.status === 'good' && check.format === 'ssh' ? check.signer.fingerprint : null;
  const line = (id: InceptionCheck['id'], label: string, passed: boolean, yes: string, no: string): InceptionCheck => ({
    id,
    label,
    passed,
    detail: passed ? yes : no,
  });
  return [
    line('first-commit', 'First commit', commit.parents.length === 0, 'It has no parent.', 'It has earlier history.'),
    line(
      'empty-tree',
      'Empty tree',
      commit.tree === EMPTY_TREE[repository.hash],
      'It holds no files.',
      'It holds files.',
    ),
    line('ssh-signature', 'SSH signature', key !== null, `Signed by ${key}.`, 'It has no good SSH signature.'),
    line(
      'committer-name',
      'Committer name',
      commit.committer.name === key,
      "The committer name is the key's fingerprint.",
      `The committer name is "${commit.committer.name}", not the key's fingerprint.`,
    ),
    line(
      'sign-off',
      'Sign-off',
      /^Signed-off-by: *\S/im.test(messageOfCommit(commit)),
      'The message has a Signed-off-by line.',
      'The message has no Signed-off-by line.',
    ),
  ];
}
