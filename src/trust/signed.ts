import type { CommitIndex, History } from '../git/history.ts';
import type { GoodSignature } from '../signatures/check.ts';
import type { SigningContext } from '../signatures/format.ts';
import { commitContext, tagContext } from './context.ts';
import type { Signatures } from './ruling.ts';

/** A commit or tag with a good signature. */
export interface Signed {
  kind: 'commit' | 'tag';
  /** The commit itself, or the one under the tag. */
  commit: CommitIndex;
  signature: GoodSignature;
  context: SigningContext;
}

interface Checked {
  history: History;
  signatures: Signatures;
}

export function signedCommit({ history, signatures }: Checked, commit: CommitIndex): Signed | null {
  const signature = signatures.commits[commit];
  if (signature?.status !== 'good') return null;
  return { kind: 'commit', commit, signature, context: commitContext(history, commit) };
}

export function signedTag({ history, signatures }: Checked, position: number): Signed | null {
  const [tag, signature] = [history.tags[position]!, signatures.tags[position]];
  return signature?.status === 'good' ? { kind: 'tag', commit: tag.commit, signature, context: tagContext(tag) } : null;
}
