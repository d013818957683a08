import type { Finding } from '../../base/finding.ts';
import type { CommitIndex, History } from '../../git/history.ts';
import type { Oid, Repository } from '../../git/repository.ts';
import type { GoodSignature } from '../../signatures/check.ts';
import type { Judgement, KeyList, SigningContext } from '../../signatures/format.ts';
import type { KeyItem } from '../../signatures/key-item.ts';
import type { Ruling } from '../ruling.ts';

/** A set of authorised keys, and the commit that set it. */
export interface Epoch {
  commit: CommitIndex;
  /** The blob that lists the keys; null for a root's own key or a deleted file. */
  file: Oid | null;
  list: KeyList;
  /** The epochs that it took over from; none for the root's. */
  replaces: readonly Epoch[];
}

export interface SchemeInput {
  repository: Repository;
  history: History;
  root: CommitIndex;
  /** The root and its descendants, each after its parents. */
  commits: readonly CommitIndex[];
  /** The signers file's path, and its blob in one of `commits` or their parents: null where it is absent. Throws an `ObjectError`. */
  path: string;
  fileOf(commit: CommitIndex): Oid | null;
  /** The same for `allowed_tag_signers`. */
  tagFileOf(commit: CommitIndex): Oid | null;
  /** The key of the root's good signature, as a list; null if it has none or cannot vouch. */
  rootKey(): KeyList | null;
  /** Makes keys known, so that signatures which were `no-key` get checked. It grants nothing. */
  learn(keys: readonly KeyItem[]): Promise<void>;
  /** Null unless the commit has a good signature. */
  signatureOf(commit: CommitIndex): GoodSignature | null;
  /** Whether the auditor revoked the commit's key, or it is a forge's. Such a key vouches for nothing. */
  cannotVouch(commit: CommitIndex): boolean;
  report(finding: Finding): void;
}

/**
 * One audit's use of a scheme. The chain calls `judge`, then `settle`, for each commit in the order of
 * `SchemeInput.commits`, and adds the auditor's keys, revocations and forge keys itself. It calls neither for a commit
 * under an absent object. Any method may throw an `ObjectError`, which closes the chain to what descends from there.
 */
export interface SchemeRules {
  /** Whether the repository authorises this signature on this commit. Not called for the root. */
  judge(commit: CommitIndex, signature: GoodSignature, context: SigningContext): Promise<Judgement>;
  /** Takes the commit's final ruling, and returns the epochs that it leaves to its children. */
  settle(commit: CommitIndex, ruling: Ruling): Promise<readonly Epoch[]>;
  /** The epochs that `judge` held a commit to. */
  governing(commit: CommitIndex): readonly Epoch[];
  /** Whether what a settled commit leaves authorises a signature on a tag. */
  judgeTag(commit: CommitIndex, signature: GoodSignature, context: SigningContext): Judgement;
  /** For a scheme that lists tag signers apart: the epochs of that list so far. */
  readonly tagEpochs?: readonly Epoch[];
}

/** The extension point for a way in which a repository names its own signers. */
export interface ChainScheme {
  readonly name: string;
  begin(input: SchemeInput): Promise<SchemeRules>;
}
