import type { CommitIndex } from '../../git/history.ts';
import { ObjectError, orObjectError } from '../../git/repository.ts';
import type { GoodSignature } from '../../signatures/check.ts';
import type { SigningContext } from '../../signatures/format.ts';
import type { ChainWalk } from './chain-walk.ts';
import { judgeByEvery } from './epochs.ts';
import type { ChainInput } from './input.ts';
import type { RefusedChange } from './outcome.ts';
import { descendantsOf } from './root.ts';
import type { Epoch } from './scheme.ts';
import { signedCommit, type Signed } from '../signed.ts';

/** `removed`: the tip's history authorised the key. `delegated`: only a removed key did, outside that history. */
export type Removal = 'removed' | 'delegated';

/** A removed key can still fork from where it had authority, and sign there. This tells which keys one tip has removed. */
export class Removals {
  /** A column with 1 for the tip and its ancestors. */
  readonly inHistory: Uint8Array;
  private readonly epochs: Epoch[];
  /** Epochs outside the tip's history that a removed or demoted key opened, and those that follow from them. */
  private readonly delegated = new Set<Epoch>();
  private readonly everAuthorised = new Map<string, boolean>();
  private descendants: Uint8Array | undefined;

  constructor(
    private readonly input: ChainInput,
    private readonly walk: ChainWalk,
    readonly tip: CommitIndex,
  ) {
    this.inHistory = input.history.reachableFrom([tip]);
    const all = walk.files.flatMap(({ opened }) => opened);
    this.epochs = all.filter(({ commit }) => this.inHistory[commit]);
    // The commit signers' epochs come first, each after those that it replaces, so one pass is enough.
    for (const epoch of all) {
      if (this.inHistory[epoch.commit]) continue;
      const opener = signedCommit(input, epoch.commit);
      if (
        epoch.replaces.some((old) => this.delegated.has(old)) ||
        (opener && (this.of(opener) || this.wasDemoted(opener, epoch)))
      ) {
        this.delegated.add(epoch);
      }
    }
  }

  /** Null if the tip or the auditor still authorises the key, or if the object never rested on a removed one. */
  of(signed: Signed): Removal | null {
    const { walk, tip, input } = this;
    // What the tip leaves is then unknown, which is an error of its own.
    if (walk.breaks.leavesNothing(tip) || this.authorises(tip, signed)) return null;
    if (input.judge.auditorJudgement(signed.signature, this.now(signed.context)).granted) return null;
    if (this.wasAuthorised(signed)) return 'removed';
    const { kind, commit } = signed;
    const epochs = kind === 'commit' ? walk.governing(commit) : (walk.fileFor(kind)?.leftBy(commit) ?? []);
    return epochs.some((epoch) => this.delegated.has(epoch)) ? 'delegated' : null;
  }

  /** What comes after the tip was held to its removals by the chain, and the key may have been listed again since. */
  followsTip({ commit }: Signed): boolean {
    return commit !== this.tip && (this.descendants ??= descendantsOf(this.input.history, this.tip))[commit] === 1;
  }

  /** Whether the object's commit is, or precedes, a commit that removed its key. A key that only expired has none. */
  precedesRemoval(signed: Signed): boolean {
    const opened = (this.walk.fileFor(signed.kind)?.opened ?? []).filter(({ commit }) => this.inHistory[commit]);
    // By the epochs replaced, not the parents, or a later merge of an old branch would pass for a second removal.
    const ending = (holds: (epoch: Epoch) => boolean): CommitIndex[] =>
      opened
        .filter((epoch) => !holds(epoch) && epoch.replaces.length > 0 && epoch.replaces.every(holds))
        .map(({ commit }) => commit);
    let removers = ending(({ commit }) => this.authorises(commit, signed));
    // A key that would have expired by now was removed all the same.
    if (removers.length === 0) removers = ending((epoch) => names(epoch, signed.signature, signed.context));
    return (removers.length > 0 ? this.input.history.reachableFrom(removers) : this.inHistory)[signed.commit] === 1;
  }

  /** Whether the tip's history once let this key make such a change of signers, and the tip no longer does. */
  private wasDemoted({ signature, context }: Signed, opened: Epoch): boolean {
    const { walk, tip, input } = this;
    const mayOpen = walk.mayOpen(opened, signature, context);
    if (!mayOpen || walk.leaves(tip).every(mayOpen) || !this.epochs.some(mayOpen)) return false;
    return !input.judge.auditorJudgement(signature, this.now(context)).granted;
  }

  private now(context: SigningContext): SigningContext {
    const time = Math.max(context.time, this.walk.latestTimeAt(this.tip));
    return { ...context, time, latestTime: time };
  }

  /** Whether what a commit leaves authorises the key at the tip's time. */
  private authorises(commit: CommitIndex, { kind, signature, context }: Signed): boolean {
    const grants = (when: SigningContext): boolean =>
      (kind === 'tag'
        ? this.walk.judgeTag(commit, signature, when)
        : judgeByEvery(this.walk.leaves(commit), signature, when)
      ).granted;
    const now = this.now(context);
    return grants({ ...context, latestTime: now.time }) || grants(now);
  }

  private wasAuthorised({ kind, signature, context }: Signed): boolean {
    const question = `${kind} ${signature.signer.id} ${context.email}`;
    if (!this.everAuthorised.has(question)) {
      const epochs = kind === 'tag' ? this.epochs : (this.walk.files[0]?.opened ?? []);
      const lists = (epoch: Epoch): boolean => this.inHistory[epoch.commit] === 1 && names(epoch, signature, context);
      this.everAuthorised.set(question, epochs.some(lists));
    }
    return this.everAuthorised.get(question)!;
  }
}

/** Whatever the time, and whatever the key may do: the object was trusted, so some epoch let it do this. */
function names({ list }: Epoch, signature: GoodSignature, context: SigningContext): boolean {
  const judgement = list.judge(signature, context);
  return judgement.granted || !['not-listed', 'wrong-namespace'].includes(judgement.reason);
}

/**
 * The refused changes that would have removed an object's key: those whose file its parent, or a tag's target, still
 * holds. Such a removal has no effect, and must not fail in silence.
 */
export async function failedRemovals(input: ChainInput, walk: ChainWalk, signed: Signed): Promise<RefusedChange[]> {
  const { kind, commit, signature, context } = signed;
  const epochs = walk.fileFor(kind);
  const failed: RefusedChange[][] = [];
  for (const holder of kind === 'tag' ? [commit] : input.history.parentsOf(commit)) {
    if (!epochs || walk.breaks.leavesNothing(holder) || epochs.leftBy(holder).length === 0) continue;
    if (epochs.holdsFileInForce(holder) || !epochs.leftBy(holder).some((one) => names(one, signature, context)))
      continue;
    const list = await orObjectError(epochs.listIn(holder));
    const [{ path }, file] = [epochs.file, epochs.file.fileOf(holder)];
    if (!(list instanceof ObjectError)) {
      const epoch = { commit: holder, file, list, replaces: [] };
      if ((kind === 'tag' ? walk.judgeTagBy(epoch, signature, context) : list.judge(signature, context)).granted)
        continue;
    }
    if (input.judge.auditorJudgement(signature, context).granted) continue;
    const same = walk.refusedChanges.filter((change) => change.path === path && change.file === file);
    // A version that stems from a branch which the chain does not cover has no refused change of its own.
    failed.push(same.length > 0 ? same : [{ commit: holder, path, file }]);
  }
  return failed.flat();
}
