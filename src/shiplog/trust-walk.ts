import { type CommitIndex, NO_COMMIT } from '../git/history.ts';
import { ObjectError, type Oid, orObjectError } from '../git/repository.ts';
import { Attestations } from './attestations.ts';
import type { RefHistory } from './copies.ts';
import { faultFindings } from './faults.ts';
import type { AuditState } from './input.ts';
import { Quorum } from './quorum.ts';
import { Roster } from './roster.ts';
import { type TrustFiles, TrustFilesReader } from './trust-files.ts';
import { voteOf } from './votes.ts';

/** A change of the trust files that is not in force yet. */
export interface Proposal {
  commit: CommitIndex;
  against: Roster;
  /** The most maintainers that it has had behind it. */
  support: number;
  /** Why no attestation can count for it, if none can. */
  barred: 'replayed' | 'past-unknown' | null;
  /** Whether it reached the threshold in its own commit, or in those directly after it with the same two files. */
  carried: boolean;
}

/** What a trust commit leaves to its children. */
interface State {
  roster: Roster;
  /** The id of the commit's trust files, in force or not. */
  filesId: string;
  proposal: Proposal | null;
  /** The consecutive commits, up to this one, whose signatures add up. */
  run: { end: CommitIndex; quorum: Quorum } | null;
}

/** Applies the threshold rule to each trust commit in turn, parents first. */
export class TrustWalk {
  readonly rosters: Roster[] = [];
  readonly inForce = new Map<CommitIndex, Roster>();
  readonly proposals: Proposal[] = [];
  /** Null where something that the rules need is absent: the withheld part could have removed anyone. */
  private readonly states = new Map<CommitIndex, State | null>();
  private readonly spent = new Set<Oid>();
  private isPastKnown = true;
  private readonly reader: TrustFilesReader;
  private readonly attestations: Attestations;

  constructor(
    private readonly audit: AuditState,
    private readonly line: RefHistory,
    private readonly genesis: CommitIndex,
  ) {
    this.reader = new TrustFilesReader(audit.input.repository);
    this.attestations = new Attestations(audit);
  }

  /** A commit before the pinned genesis grants nothing, but old attestations must not bring its roster back. */
  async passOver(commit: CommitIndex): Promise<void> {
    const files = await orObjectError(this.reader.inTree(this.audit.history.treeOf(commit)));
    if (files instanceof ObjectError || this.hasGap(commit)) this.isPastKnown = false;
    else this.spent.add(files.id);
  }

  private hasGap(commit: CommitIndex): boolean {
    return this.audit.history.parentsOf(commit).some((at) => at === NO_COMMIT || this.states.get(at) === null);
  }

  async visit(commit: CommitIndex): Promise<void> {
    const { audit } = this;
    const parents = audit.history.parentsOf(commit);
    if (this.hasGap(commit)) {
      if (commit !== this.genesis) return void this.states.set(commit, null);
      this.isPastKnown = false;
    }
    // The newest roster governs a merge, so merging in an old state brings no old maintainer back.
    const [before] = parents
      .flatMap((parent) => this.states.get(parent) ?? [])
      .sort((a, b) => b.roster.generation - a.roster.generation);
    if (!before && commit !== this.genesis) return;

    const state = await orObjectError(this.step(commit, before));
    if (state instanceof ObjectError) {
      const subject = this.line.subject(commit);
      audit.reportUnreadable(state, subject, 'No roster is in force from this trust commit on.');
      audit.report('error', 'trust-invalid', subject, 'The trust files of this commit cannot be read.');
    }
    this.states.set(commit, state instanceof ObjectError ? null : state);
  }

  private async step(commit: CommitIndex, before: State | undefined): Promise<State | null> {
    const files = await this.reader.inTree(this.audit.history.treeOf(commit));
    if ('faults' in files) {
      const findings = faultFindings('error', 'trust-invalid', this.line.subject(commit), files.file, files.faults);
      if (files.id !== before?.filesId) this.audit.findings.push(...findings);
      return before ? { roster: before.roster, filesId: files.id, proposal: null, run: null } : null;
    }
    if (!before) return this.settle(commit, this.enact(commit, files, null, []));
    if (files.id === before.roster.files.id) return this.settle(commit, before.roster);
    return this.propose(commit, files, before);
  }

  private async propose(commit: CommitIndex, files: TrustFiles, before: State): Promise<State> {
    const { roster } = before;
    let proposal = before.filesId === files.id ? before.proposal : null;
    if (!proposal) {
      const barred = roster.mode === 'attestation' ? this.barTo(files) : null;
      this.proposals.push((proposal = { commit, against: roster, support: 0, barred, carried: false }));
    }
    const run = proposal.barred ? null : await this.runEndingAt(commit, files, before);
    proposal.support = Math.max(proposal.support, run?.quorum.size ?? 0);
    if (!run || run.quorum.size < roster.threshold) return { roster, filesId: files.id, proposal, run };
    proposal.carried = true;
    return this.settle(commit, this.enact(commit, files, roster, run.quorum.signers()));
  }

  private barTo(files: TrustFiles): Proposal['barred'] {
    if (this.spent.has(files.id)) return 'replayed';
    return this.isPastKnown ? null : 'past-unknown';
  }

  private async runEndingAt(commit: CommitIndex, files: TrustFiles, before: State): Promise<NonNullable<State['run']>> {
    const { audit } = this;
    const { history } = audit;
    const { roster, run: last } = before;
    // A commit's signature covers its whole tree, and an attestation only the two files.
    const signsTheSame =
      last &&
      (roster.mode === 'chain' ? history.treeOf(last.end) === history.treeOf(commit) : before.filesId === files.id);
    // A run goes on into one child only, so a signature on a side branch never counts here.
    const goesOn = signsTheSame && this.states.get(last.end) === before;
    const run = goesOn ? last : { end: commit, quorum: new Quorum(audit.budget) };
    run.end = commit;
    if (roster.mode === 'attestation') {
      await this.attestations.count(commit, roster, files, run.quorum);
    } else {
      const vote = await voteOf(audit, commit, roster);
      if (vote) run.quorum.add(vote.key, vote.maintainers);
    }
    return run;
  }

  private enact(commit: CommitIndex, files: TrustFiles, replaces: Roster | null, approvedBy: string[]): Roster {
    const time = this.audit.history.committerTimes[commit]!;
    const roster = new Roster(files, { commit, time, replaces, approvedBy }, this.audit);
    this.rosters.push(roster);
    this.spent.add(files.id);
    return roster;
  }

  private settle(commit: CommitIndex, roster: Roster): State {
    this.inForce.set(commit, roster);
    return { roster, filesId: roster.files.id, proposal: null, run: null };
  }

  /** The roster that a commit's own signature answers to: the one before it, or for the genesis its own. */
  rosterOver(commit: CommitIndex): Roster | null {
    const roster = this.states.get(commit)?.roster ?? null;
    return roster?.commit === commit ? (roster.replaces ?? roster) : roster;
  }
}
