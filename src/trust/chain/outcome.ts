import type { Finding } from '../../base/finding.ts';
import type { CommitIndex } from '../../git/history.ts';
import type { Oid } from '../../git/repository.ts';
import type { Tag } from '../../git/tag.ts';
import type { Check, GoodSignature } from '../../signatures/check.ts';
import type { Judgement, SigningContext } from '../../signatures/format.ts';
import type { Ruling } from '../ruling.ts';
import type { Signed } from '../signed.ts';
import type { Removals } from './removed-signers.ts';
import type { Epoch } from './scheme.ts';

export interface InceptionCheck {
  id: 'first-commit' | 'empty-tree' | 'ssh-signature' | 'committer-name' | 'sign-off';
  label: string;
  passed: boolean;
  detail: string;
}

/** A commit that changed a signers file without the authority to. */
export interface RefusedChange {
  commit: CommitIndex;
  path: string;
  file: Oid | null;
}

export interface Chain {
  rootOid: Oid;
  /** `NO_COMMIT` if the pin is not in the main line's history; the chain then grants nothing. */
  root: CommitIndex;
  pinned: boolean;
  scheme: string;
  /** As in `ChainScheme`. */
  anyPath: boolean;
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
  /** What the chain would say if this signature were the commit's. */
  judge(commit: CommitIndex, signature: GoodSignature, context: SigningContext): Judgement | Promise<Judgement>;
  /** The latest committer time among a commit and its trusted ancestors. */
  latestTimeAt(commit: CommitIndex): number;
  refusedChanges: readonly RefusedChange[];
  /** The refused changes that meant to remove this object's key. */
  failedRemovals(signed: Signed): Promise<RefusedChange[]>;
  /** Null where the chain grants nothing. */
  removalsAt(tip: CommitIndex): Removals | null;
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
