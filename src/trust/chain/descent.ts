import type { Finding } from '../../base/finding.ts';
import { Pace } from '../../base/pace.ts';
import { type CommitIndex, NO_COMMIT } from '../../git/history.ts';
import { ObjectError, type Oid } from '../../git/repository.ts';
import type { Tag } from '../../git/tag.ts';
import type { Check, GoodSignature } from '../../signatures/check.ts';
import { type Judgement, moreTelling, type Refusal, type SigningContext } from '../../signatures/format.ts';
import { commitContext, tagContext } from '../context.ts';
import type { Ruling } from '../ruling.ts';
import type { Breaks } from './breaks.ts';
import { judgeByEvery, NO_EPOCHS } from './epochs.ts';
import type { ChainInput } from './input.ts';
import { namesSomeone, rootGrant, rootKeyList } from './root-key.ts';
import type { Anchor } from './root.ts';
import type { ChainScheme, Epoch, SchemeInput, SchemeRules } from './scheme.ts';
import { TAG_SIGNERS_PATH } from './schemes.ts';

export const OUTSIDE_CHAIN: Refusal = {
  granted: false,
  reason: 'outside-chain',
  detail: "It does not descend from the chain's root, so the chain says nothing for it.",
};

const CUT_OFF: Ruling = {
  verdict: 'unverifiable',
  reason: 'missing-object',
  detail: "The signature is good, but an object that the chain needs is absent, so the key's authority is unknown.",
  authority: null,
  grant: null,
  forge: null,
};

/** Carries authority from the root down through the history, one commit after its parents. */
export class Descent {
  readonly rulings: Ruling[];
  readonly epochs: Epoch[] = [];
  readonly findings: Finding[] = [];
  private readonly left: (readonly Epoch[])[];
  /** The latest committer time among a commit's trusted ancestors, and the commit if it is trusted. */
  private readonly latestTrusted: Float64Array;
  private rules!: SchemeRules;

  constructor(
    private readonly input: ChainInput,
    private readonly anchor: Anchor,
    readonly breaks: Breaks,
  ) {
    const { size } = input.history;
    this.rulings = new Array<Ruling>(size).fill(CUT_OFF);
    this.left = new Array<readonly Epoch[]>(size).fill(NO_EPOCHS);
    this.latestTrusted = new Float64Array(size);
  }

  async run(scheme: ChainScheme): Promise<void> {
    const { history, signal } = this.input;
    const { anchor, breaks } = this;
    const commits = Array.from(history.order).filter((commit) => anchor.descendants[commit]);
    await this.loadFiles(commits);
    const rules = await breaks.attempt(anchor.root, () => scheme.begin(this.schemeInput(commits)));
    if (rules) this.rules = rules;
    await this.input.learn([]);

    const pace = new Pace(signal);
    for (const commit of history.order) {
      const parents = history.parentsOf(commit);
      if (!anchor.pinned || commit !== anchor.root) breaks.inherit(commit, parents);
      const context = commitContext(history, commit);
      const inherited = parents.reduce((latest, parent) => Math.max(latest, this.latestTrusted[parent] ?? 0), 0);
      context.latestTime = Math.max(context.time, inherited);

      const check = this.input.signatures.commits[commit] ?? null;
      if (breaks.isCutOff(commit) || !rules) this.rulings[commit] = this.ruleCutOff(check, context, commit);
      else if (!anchor.descendants[commit]) this.rulings[commit] = this.rule(check, context, OUTSIDE_CHAIN);
      else await this.step(commit, check, context);
      this.latestTrusted[commit] = this.rulings[commit]!.verdict === 'trusted' ? context.latestTime : inherited;
      if (pace.due) await pace.rest();
    }
  }

  get tagEpochs(): readonly Epoch[] | undefined {
    return this.rules?.tagEpochs;
  }

  governing(commit: CommitIndex): readonly Epoch[] {
    const isGoverned = this.anchor.descendants[commit] && commit !== this.anchor.root && !this.breaks.isCutOff(commit);
    return isGoverned ? this.rules.governing(commit) : NO_EPOCHS;
  }

  leaves(commit: CommitIndex): readonly Epoch[] {
    return this.left[commit] ?? NO_EPOCHS;
  }

  /** The time at which "is this key still authorised?" is asked of a commit's epochs. */
  latestTimeAt(commit: CommitIndex): number {
    return Math.max(this.latestTrusted[commit] ?? 0, this.input.history.committerTimes[commit] ?? 0);
  }

  judgeTag(commit: CommitIndex, signature: GoodSignature, context: SigningContext): Judgement {
    const isInChain = this.anchor.descendants[commit] && !this.breaks.leavesNothing(commit);
    return isInChain ? this.rules.judgeTag(commit, signature, context) : OUTSIDE_CHAIN;
  }

  /** A tag needs what its target leaves or, for a target in the main line's history, what the tip leaves. */
  ruleTag(check: Check | null, tag: Tag, target: CommitIndex): Ruling {
    const context = tagContext(tag);
    if (check?.status !== 'good' || target === NO_COMMIT) return this.rule(check, context, OUTSIDE_CHAIN);
    context.latestTime = Math.max(context.time, this.latestTimeAt(target));

    const sources = this.input.inMainLine[target] ? [target, this.input.mainTip] : [target];
    const inChain = sources.filter((commit) => this.anchor.descendants[commit]);
    const judgements = inChain.map((commit) => this.judgeTag(commit, check, context));
    const grant = judgements.find((judgement) => judgement.granted);
    // Commit signers may tag only while there is no list of tag signers, and what is absent may hold one.
    if (grant && this.tagEpochs?.length === 0 && this.breaks.isBroken) return this.ruleCutOff(check, context);
    if (grant) return this.rule(check, context, grant);
    if (sources.some((commit) => this.breaks.leavesNothing(commit))) return this.ruleCutOff(check, context);
    const refusals = judgements.filter((judgement) => !judgement.granted);
    return this.rule(check, context, refusals.length > 0 ? refusals.reduce(moreTelling) : OUTSIDE_CHAIN);
  }

  private async step(commit: CommitIndex, check: Check | null, context: SigningContext): Promise<void> {
    let ruling: Ruling | undefined;
    try {
      let judgement: Judgement = OUTSIDE_CHAIN;
      if (check?.status === 'good') {
        judgement = commit === this.anchor.root ? rootGrant(check) : await this.rules.judge(commit, check, context);
      }
      ruling = this.rulings[commit] = this.rule(check, context, judgement);
      const left = (this.left[commit] = await this.rules.settle(commit, ruling));
      if (commit === this.anchor.root && check?.status === 'good') {
        // The root needs no list, but one that names its key says whose the key is.
        const named = [judgeByEvery(left, check, context), this.input.judge.auditorJudgement(check, context)];
        this.rulings[commit] = this.rule(check, context, named.find(namesSomeone) ?? judgement);
      }
      for (const epoch of left) if (epoch.commit === commit) this.epochs.push(epoch);
    } catch (error) {
      this.breaks.note(commit, error);
      this.rulings[commit] = ruling ?? this.ruleCutOff(check, context, commit);
    }
  }

  private rule(check: Check | null, context: SigningContext, judgement: Judgement): Ruling {
    return this.input.judge.rule(check, context, { authority: 'chain', judgement });
  }

  /** Under a break, only the auditor's keys can say yes, and only a revocation or a forge key is a sure no. */
  private ruleCutOff(check: Check | null, context: SigningContext, commit = NO_COMMIT): Ruling {
    const ruling = this.rule(check, context, OUTSIDE_CHAIN);
    const isSure = ruling.reason === 'revoked' || ruling.forge !== null || this.anchor.ancestors[commit];
    return ruling.verdict === 'untrusted' && !isSure ? CUT_OFF : ruling;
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

  private schemeInput(commits: readonly CommitIndex[]): SchemeInput {
    const { repository, history, signatures, judge, learn } = this.input;
    const { root, path } = this.anchor;
    const signatureOf = (commit: CommitIndex): GoodSignature | null => {
      const check = signatures.commits[commit];
      return check?.status === 'good' ? check : null;
    };
    const cannotVouch = (commit: CommitIndex): boolean => {
      const [signature, context] = [signatureOf(commit), commitContext(history, commit)];
      return signature !== null && (judge.revocation(signature, context) ?? judge.forgeOf(signature, context)) !== null;
    };
    return {
      ...{ repository, history, root, commits, learn, signatureOf, cannotVouch },
      path: path ?? 'the signers file',
      fileOf: (commit) => (path === null ? null : this.fileOf(commit, path)),
      tagFileOf: (commit) => this.fileOf(commit, TAG_SIGNERS_PATH),
      rootKey: () => {
        const signature = signatureOf(root);
        return signature && !cannotVouch(root) ? rootKeyList(signature, judge) : null;
      },
      report: (finding) => this.findings.push(finding),
    };
  }
}
