import type { Finding } from '../../base/finding.ts';
import type { CommitIndex, History } from '../../git/history.ts';
import type { ObjectError, Oid, Repository } from '../../git/repository.ts';
import type { GoodSignature } from '../../signatures/check.ts';
import type { Judgement, KeyList, SigningContext } from '../../signatures/format.ts';
import type { KeyItem } from '../../signatures/key-item.ts';
import type { Ruling } from '../ruling.ts';
import type { Epochs } from './epochs.ts';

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
  mainTip: CommitIndex;
  /** A column with 1 for that tip and its ancestors. */
  inMainLine: Uint8Array;
  /** The signers file's path, and its blob in one of `commits` or their parents: null where it is absent. Throws an `ObjectError`. */
  path: string;
  fileOf(commit: CommitIndex): Oid | null;
  /** The key of the root's good signature, as a list; null if it has none or cannot vouch. */
  rootKey(): KeyList | null;
  /** Makes keys known, so that signatures which were `no-key` get checked. It grants nothing. */
  learn(keys: readonly KeyItem[]): Promise<void>;
  /** Null unless the commit has a good signature. */
  signatureOf(commit: CommitIndex): GoodSignature | null;
  /** Whether the auditor revoked the commit's key, or it signs for anyone, as a forge's does. */
  cannotVouch(commit: CommitIndex, context: SigningContext): boolean;
  report(finding: Finding): void;
}

/**
 * One audit's use of a scheme: how to read its file, and whether an epoch lets a signer make a change. The chain keeps
 * the epochs, and adds the auditor's keys, revocations and forge keys. Any method may throw an `ObjectError`, which
 * closes the chain to what descends from there.
 */
export interface SchemeRules {
  /** Whom one version of the file lets sign commits. `commit` is one that holds it. */
  read(file: Oid, commit: CommitIndex, path: string): Promise<KeyList>;
  /** For a commit after the root, with its parents settled. Without it, every governing epoch must list the signer. */
  judge?(commit: CommitIndex, signature: GoodSignature, context: SigningContext, epochs: Epochs): Promise<Judgement>;
  /** Without it, whoever may sign commits may tag. */
  judgeTag?(epoch: Epoch, signature: GoodSignature, context: SigningContext): Judgement;
  /** Where changing the file takes more than committing does: whether an epoch would let this signer open `opened`. */
  mayOpen?(opened: Epoch, signature: GoodSignature, context: SigningContext): (by: Epoch) => boolean;
  /** Hears each commit's ruling, for findings of the scheme's own. */
  review?(commit: CommitIndex, ruling: Ruling): void;
  /** An absent version of the file, where even one that never came into force can revoke a key. */
  readonly unread?: ObjectError;
  /** Whether a trusted merge puts in force a version that came in without authority. */
  readonly mergeRatifies?: boolean;
  /** Whether a tag needs what its target leaves, where otherwise what the tip leaves will do as well. */
  readonly tagsByTargetAlone?: boolean;
  /** A second file of the same form, which lists who may tag. */
  readonly tagSignersPath?: string;
}

/** The extension point for a way in which a repository names its own signers. */
export interface ChainScheme {
  readonly name: string;
  /** Whether, where only merges must be signed, any path of trusted commits will do in place of the first parents. */
  readonly anyPath?: boolean;
  begin(input: SchemeInput): Promise<SchemeRules>;
}
