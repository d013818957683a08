import type { Finding } from '../../base/finding.ts';
import { Pace } from '../../base/pace.ts';
import { type CommitIndex, NO_COMMIT } from '../../git/history.ts';
import { ObjectError, type Oid } from '../../git/repository.ts';
import type { Tag } from '../../git/tag.ts';
import type { Check, GoodSignature } from '../../signatures/check.ts';
import { everyOf, type Judgement, moreTelling, refusal, type SigningContext } from '../../signatures/format.ts';
import { commitContext, tagContext } from '../context.ts';
import { type Ruling, vouches } from '../ruling.ts';
import type { Breaks } from './breaks.ts';
import { Epochs, judgeByEvery, NO_EPOCHS } from './epochs.ts';
import type { ChainInput } from './input.ts';
import type { RefusedChange } from './outcome.ts';
import { namesSomeone, rootGrant, rootKeyList } from './root-key.ts';
import type { Anchor } from './root.ts';
import type { ChainScheme, Epoch, SchemeInput, SchemeRules } from './scheme.ts';

export const OUTSIDE_CHAIN = refusal(
  'outside-chain',
  "It does not descend from the chain's root, so the chain says nothing for it.",
);

const CUT_OFF: Ruling = {
  verdict: 'unverifiable',
  reason: 'missing-object',
  detail: "The signature is good, but an object that the chain needs is absent, so the key's authority is unknown.",
  authority: null,
  grant: null,
  forge: null,
};

/** Under a break, only the auditor's keys can say yes, and only a revocation or a forge key is a sure no. */
export function underBreak(ruling: Ruling): Ruling {
  return ruling.verdict === 'untrusted' && ruling.reason !== 'revoked' && ruling.forge === null ? CUT_OFF : ruling;
}

/** Carries authority from the root down through the history, one commit after its parents. */
export class ChainWalk {
  readonly rulings: Ruling[];
  readonly findings: Finding[] = [];
  readonly refusedChanges: RefusedChange[] = [];
  /** The commit signers' epochs, then the tag signers' where the scheme has those. Empty if it could not begin. */
  files: Epochs[] = [];
  /** The latest committer time among a commit's trusted ancestors, and the commit if it is trusted. */
  private readonly latestTrusted: Float64Array;
  private rules!: SchemeRules;

  constructor(
    private readonly input: ChainInput,
    private readonly anchor: Anchor,
    readonly breaks: Breaks,
  ) {
    this.rulings = new Array<Ruling>(input.history.size).fill(CUT_OFF);
    this.latestTrusted = new Float64Array(input.history.size);
  }

  async run(scheme: ChainScheme): Promise<void> {
    const { history, signal } = this.input;
    const { anchor, breaks } = this;
    await this.begin(scheme);

    const pace = new Pace(signal);
    for (const commit of history.order) {
      const parents = history.parentsOf(commit);
      if (!anchor.pinned || commit !== anchor.root) breaks.inherit(commit, parents);
      const context = commitContext(history, commit);
      const inherited = parents.reduce((latest, parent) => Math.max(latest, this.latestTrusted[parent] ?? 0), 0);
      context.latestTime = Math.max(context.time, inherited);

      const check = this.input.signatures.commits[commit] ?? null;
      if (breaks.isCutOff(commit) || !this.rules) this.rulings[commit] = this.ruleCutOff(check, context, commit);
      else if (!anchor.descendants[commit]) this.rulings[commit] = this.rule(check, context, OUTSIDE_CHAIN);
      else await this.step(commit, check, context);
      this.latestTrusted[commit] = this.rulings[commit]!.verdict === 'trusted' ? context.latestTime : inherited;
      if (pace.due) await pace.rest();
    }
    if (this.rules?.unread) breaks.noteUnreached(this.rules.unread);
  }

  /** The file that governs commits or tags. Once there is a list of tag signers, only it governs tags. */
  fileFor(kind: 'commit' | 'tag'): Epochs | undefined {
    const [commits, tags] = this.files;
    return kind === 'tag' && tags?.opened.length ? tags : commits;
  }

  governing(commit: CommitIndex): readonly Epoch[] {
    return this.isGoverned(commit) ? this.files[0]!.governing(commit) : NO_EPOCHS;
  }

  leaves(commit: CommitIndex): readonly Epoch[] {
    return this.files[0]?.leftBy(commit) ?? NO_EPOCHS;
  }

  /** The time at which "is this key still authorised?" is asked of a commit's epochs. */
  latestTimeAt(commit: CommitIndex): number {
    return Math.max(this.latestTrusted[commit] ?? 0, this.input.history.committerTimes[commit] ?? 0);
  }

  /** Whether the chain lets this signer make this commit. */
  judge(commit: CommitIndex, signature: GoodSignature, context: SigningContext): Judgement | Promise<Judgement> {
    if (!this.isGoverned(commit)) return OUTSIDE_CHAIN;
    const epochs = this.files[0]!;
    if (this.rules.judge) return this.rules.judge(commit, signature, context, epochs);
    return judgeByEvery(epochs.governing(commit), signature, context);
  }

  /** Whether what a commit leaves lets this signer make a tag. */
  judgeTag(commit: CommitIndex, signature: GoodSignature, context: SigningContext): Judgement {
    if (!this.anchor.descendants[commit] || this.breaks.leavesNothing(commit)) return OUTSIDE_CHAIN;
    const epochs = this.fileFor('tag')!.leftBy(commit);
    return everyOf(epochs.map((epoch) => this.judgeTagBy(epoch, signature, context)));
  }

  judgeTagBy(epoch: Epoch, signature: GoodSignature, context: SigningContext): Judgement {
    return this.rules.judgeTag?.(epoch, signature, context) ?? epoch.list.judge(signature, context);
  }

  mayOpen(opened: Epoch, signature: GoodSignature, context: SigningContext): ((by: Epoch) => boolean) | undefined {
    return this.rules.mayOpen?.(opened, signature, context);
  }

  /** A tag needs what its target leaves or, for a target in the main line's history, what the tip leaves. */
  ruleTag(check: Check | null, tag: Tag, target: CommitIndex): Ruling {
    const context = tagContext(tag);
    if (check?.status !== 'good' || target === NO_COMMIT) return this.rule(check, context, OUTSIDE_CHAIN);
    context.latestTime = Math.max(context.time, this.latestTimeAt(target));

    const tipWillDo = this.input.inMainLine[target] && !this.rules?.tagsByTargetAlone;
    const sources = tipWillDo ? [target, this.input.mainTip] : [target];
    const inChain = sources.filter((commit) => this.anchor.descendants[commit]);
    const judgements = inChain.map((commit) => this.judgeTag(commit, check, context));
    const grant = judgements.find((judgement) => judgement.granted);
    // Commit signers may tag only while there is no list of tag signers, and what is absent may hold one.
    if (grant && this.files[1]?.opened.length === 0 && this.breaks.isBroken) return this.ruleCutOff(check, context);
    if (grant) return this.rule(check, context, grant);
    if (sources.some((commit) => this.breaks.leavesNothing(commit))) return this.ruleCutOff(check, context);
    const refusals = judgements.filter((judgement) => !judgement.granted);
    return this.rule(check, context, refusals.length > 0 ? refusals.reduce(moreTelling) : OUTSIDE_CHAIN);
  }

  private isGoverned(commit: CommitIndex): boolean {
    return this.anchor.descendants[commit] === 1 && commit !== this.anchor.root && !this.breaks.isCutOff(commit);
  }

  private async begin(scheme: ChainScheme): Promise<void> {
    const { history } = this.input;
    const commits = history.where((commit) => this.anchor.descendants[commit]);
    await this.loadFiles(commits);
    const input = this.schemeInput(commits);
    const rules = await this.breaks.attempt(this.anchor.root, () => scheme.begin(input));
    await this.input.learn([]);
    if (!rules) return;
    const epochsOf = (path: string, fileOf: SchemeInput['fileOf']): Epochs =>
      new Epochs(history, { path, fileOf, read: (file, commit) => rules.read(file, commit, path) });
    const { tagSignersPath } = rules;
    this.rules = rules;
    this.files = [epochsOf(input.path, input.fileOf)];
    if (tagSignersPath) this.files.push(epochsOf(tagSignersPath, (commit) => this.fileOf(commit, tagSignersPath)));
  }

  private async step(commit: CommitIndex, check: Check | null, context: SigningContext): Promise<void> {
    let ruling: Ruling | undefined;
    try {
      const signature = check?.status === 'good' ? check : null;
      const isRoot = commit === this.anchor.root;
      const answer = signature && (isRoot ? rootGrant(signature) : this.judge(commit, signature, context));
      const judgement = answer instanceof Promise ? await answer : answer;
      ruling = this.rulings[commit] = this.rule(check, context, judgement ?? OUTSIDE_CHAIN);
      this.rules.review?.(commit, ruling);
      if (isRoot) return await this.settleRoot(ruling, signature, context);
      for (const epochs of this.files) {
        const opening = this.settle(epochs, commit, ruling);
        if (opening) await opening;
      }
    } catch (error) {
      this.breaks.note(commit, error);
      this.rulings[commit] = ruling ?? this.ruleCutOff(check, context, commit);
    }
  }

  private settle(epochs: Epochs, commit: CommitIndex, ruling: Ruling): Promise<void> | void {
    if (vouches(ruling)) {
      const mergeRatifies = this.rules.mergeRatifies === true && ruling.authority === 'chain';
      return epochs.settle(commit, epochs.proposes(commit, mergeRatifies));
    }
    if (epochs.differsFromEveryParent(commit)) {
      this.refusedChanges.push({ commit, path: epochs.file.path, file: epochs.file.fileOf(commit) });
    }
    return epochs.settle(commit, false);
  }

  private async settleRoot(ruling: Ruling, signature: GoodSignature | null, context: SigningContext): Promise<void> {
    const { root } = this.anchor;
    if (ruling.reason === 'revoked') return;
    await this.files[0]!.settleRoot(root, this.rootKey());
    await this.files[1]?.settleRoot(root, null);
    if (!signature) return;
    // The root needs no list, but one that names its key says whose the key is.
    const { judge } = this.input;
    const named = [judgeByEvery(this.leaves(root), signature, context), judge.auditorJudgement(signature, context)];
    this.rulings[root] = this.rule(signature, context, named.find(namesSomeone) ?? rootGrant(signature));
  }

  private rule(check: Check | null, context: SigningContext, judgement: Judgement): Ruling {
    return this.input.judge.rule(check, context, { authority: 'chain', judgement });
  }

  private ruleCutOff(check: Check | null, context: SigningContext, commit = NO_COMMIT): Ruling {
    const ruling = this.rule(check, context, OUTSIDE_CHAIN);
    return this.anchor.ancestors[commit] ? ruling : underBreak(ruling);
  }

  private async loadFiles(commits: readonly CommitIndex[]): Promise<void> {
    const { files, history, signal } = this.input;
    const pace = new Pace(signal);
    for (const commit of commits) {
      for (const parent of commit === this.anchor.root ? [] : history.parentsOf(commit)) {
        if (parent !== NO_COMMIT && !files.isLoaded(parent)) await files.load(parent);
      }
      if (!files.isLoaded(commit)) await files.load(commit);
      if (pace.due) await pace.rest();
    }
  }

  /** Nothing before a pinned root is needed, so what is absent there counts as no file. */
  private fileOf(commit: CommitIndex, path: string): Oid | null {
    // Any other absent parent has cut its child off.
    if (commit === NO_COMMIT) return null;
    try {
      return this.input.files.fileOf(commit, path);
    } catch (error) {
      if (error instanceof ObjectError && this.anchor.pinned && this.anchor.ancestors[commit]) return null;
      throw error;
    }
  }

  private signatureOf(commit: CommitIndex): GoodSignature | null {
    const check = this.input.signatures.commits[commit];
    return check?.status === 'good' ? check : null;
  }

  private cannotVouch(commit: CommitIndex, context = commitContext(this.input.history, commit)): boolean {
    const signature = this.signatureOf(commit);
    return signature !== null && this.input.judge.cannotVouch(signature, context);
  }

  private rootKey(): ReturnType<SchemeInput['rootKey']> {
    const signature = this.signatureOf(this.anchor.root);
    return signature && !this.cannotVouch(this.anchor.root) ? rootKeyList(signature, this.input.judge) : null;
  }

  private schemeInput(commits: readonly CommitIndex[]): SchemeInput {
    const { repository, history, mainTip, inMainLine, learn } = this.input;
    const { root, path } = this.anchor;
    return {
      repository,
      history,
      root,
      commits,
      mainTip,
      inMainLine,
      learn,
      path: path ?? 'the signers file',
      fileOf: (commit) => (path === null ? null : this.fileOf(commit, path)),
      signatureOf: (commit) => this.signatureOf(commit),
      cannotVouch: (commit, context) => this.cannotVouch(commit, context),
      rootKey: () => this.rootKey(),
      report: (finding) => this.findings.push(finding),
    };
  }
}
