import type { Finding } from '../../base/finding.ts';
import type { CommitIndex } from '../../git/history.ts';
import type { Oid } from '../../git/repository.ts';
import type { Tag } from '../../git/tag.ts';
import type { Check } from '../../signatures/check.ts';
import type { Ruling } from '../ruling.ts';
import type { Epoch } from './scheme.ts';

export interface InceptionCheck {
  id: 'first-commit' | 'empty-tree' | 'ssh-signature' | 'committer-name' | 'sign-off';
  label: string;
  passed: boolean;
  detail: string;
}

export interface Chain {
  rootOid: Oid;
  /** `NO_COMMIT` if the pin is not in the main line's history; the chain then grants nothing. */
  root: CommitIndex;
  pinned: boolean;
  scheme: string;
  /** Null if no commit has a signers file. */
  signersPath: string | null;
  /** How the root measures up to an inception commit. */
  inception: InceptionCheck[];
  /** Each after those that it replaces. */
  epochs: Epoch[];
  /** A column with 1 for the root's ancestors. */
  beforeRoot: Uint8Array;
  /** By `CommitIndex`: the epochs that a commit was held to, and those that it leaves. Empty outside the chain. */
  governing(commit: CommitIndex): readonly Epoch[];
  leaves(commit: CommitIndex): readonly Epoch[];
}

export interface ChainOutcome {
  chain: Chain | null;
  /** By `CommitIndex`, and by position in `History.tags`. */
  commits: Ruling[];
  tags: Ruling[];
  /** For a tag that is not in the history, such as a mergetag. */
  ruleTag(check: Check | null, tag: Tag, target: CommitIndex): Ruling;
  /** About the chain as a whole, and so reported whatever the scope. */
  findings: Finding[];
  /** About one commit or tag each, and reported if that is in scope. */
  objectFindings: Finding[];
}
