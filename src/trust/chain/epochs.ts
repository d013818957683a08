import type { CommitIndex, History } from '../../git/history.ts';
import type { Oid } from '../../git/repository.ts';
import type { GoodSignature } from '../../signatures/check.ts';
import { everyOf, type Judgement, type KeyList, NOT_LISTED, type SigningContext } from '../../signatures/format.ts';
import type { Epoch } from './scheme.ts';
import { Succession } from './succession.ts';

export const NO_EPOCHS: readonly Epoch[] = [];
export const NOBODY: KeyList = { keys: [], judge: () => NOT_LISTED };

/** Granted only if there is an epoch, and every one grants. */
export function judgeByEvery(epochs: readonly Epoch[], signature: GoodSignature, context: SigningContext): Judgement {
  if (epochs.length === 1) return epochs[0]!.list.judge(signature, context);
  return everyOf(epochs.map(({ list }) => list.judge(signature, context)));
}

/** A file that lists signers, through a history. Both functions may throw an `ObjectError`. */
export interface SignersFile {
  path: string;
  fileOf(commit: CommitIndex): Oid | null;
  read(file: Oid, commit: CommitIndex): Promise<KeyList>;
}

/** The versions of one signers file that came into force, for every scheme. Settle each commit after its parents. */
export class Epochs {
  readonly opened: Epoch[] = [];
  private readonly left: (readonly Epoch[])[];
  private readonly succession = new Succession();
  private readonly lists = new Map<Oid, KeyList>();

  constructor(
    private readonly history: History,
    readonly file: SignersFile,
  ) {
    this.left = new Array<readonly Epoch[]>(history.size).fill(NO_EPOCHS);
  }

  leftBy(commit: CommitIndex): readonly Epoch[] {
    return this.left[commit] ?? NO_EPOCHS;
  }

  /** Those that the parents leave, less any that another descends from. */
  governing(commit: CommitIndex): readonly Epoch[] {
    const parents = this.history.parentsOf(commit);
    if (parents.length === 1) return this.leftBy(parents[0]!);
    return this.succession.latestOf(parents.map((parent) => this.leftBy(parent)));
  }

  differsFromEveryParent(commit: CommitIndex): boolean {
    const file = this.file.fileOf(commit);
    return this.history.parentsOf(commit).every((parent) => this.file.fileOf(parent) !== file);
  }

  /** False where the commit holds a version that came in without authority. */
  holdsFileInForce(commit: CommitIndex): boolean {
    const file = this.file.fileOf(commit);
    return this.leftBy(commit).some((epoch) => epoch.file === file);
  }

  /**
   * Whether the commit would put its file in force, given a signer with the authority. A file that is merely inherited
   * opens nothing, so building on an outsider's change does not ratify it; nor does merging it, unless `mergeRatifies`.
   */
  proposes(commit: CommitIndex, mergeRatifies: boolean): boolean {
    const [file, governing] = [this.file.fileOf(commit), this.governing(commit)];
    if (governing.length === 1 && governing[0]!.file === file) return false;
    const parents = this.history.parentsOf(commit);
    const differs = (parent: CommitIndex): boolean => this.file.fileOf(parent) !== file;
    if (mergeRatifies ? parents.some(differs) : parents.every(differs)) return true;
    return parents.some((parent) => this.leftBy(parent).some((epoch) => epoch.file === file));
  }

  /** Whom a commit's own file lists, in force or not. A deleted file lists nobody. */
  async listIn(commit: CommitIndex): Promise<KeyList> {
    const file = this.file.fileOf(commit);
    if (file === null) return NOBODY;
    if (!this.lists.has(file)) this.lists.set(file, await this.file.read(file, commit));
    return this.lists.get(file)!;
  }

  /** The root opens the first epoch: with its file, else with `ownKey`. */
  async settleRoot(root: CommitIndex, ownKey: KeyList | null): Promise<void> {
    const list = this.file.fileOf(root) === null ? ownKey : await this.listIn(root);
    if (list) this.open(root, list, NO_EPOCHS);
  }

  /** Returns a promise only where the commit opens an epoch, which is rare. */
  settle(commit: CommitIndex, opens: boolean): Promise<void> | void {
    const governing = (this.left[commit] = this.governing(commit));
    if (opens) return this.listIn(commit).then((list) => this.open(commit, list, governing));
  }

  private open(commit: CommitIndex, list: KeyList, replaces: readonly Epoch[]): void {
    const epoch = { commit, file: this.file.fileOf(commit), list, replaces };
    this.succession.add(epoch);
    this.opened.push(epoch);
    this.left[commit] = [epoch];
  }
}
