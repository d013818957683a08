import { type CommitIndex, NO_COMMIT } from '../git/history.ts';
import { ObjectError, type Oid, orObjectError } from '../git/repository.ts';
import type { RefHistory } from './copies.ts';
import { faultFindings } from './faults.ts';
import type { AuditState } from './input.ts';
import { Quorum } from './quorum.ts';
import { Roster } from './roster.ts';
import { type TrustFiles, TrustFilesReader } from './trust-files.ts';
import { attestations, voteOf } from './votes.ts';

/** A change of the trust files that is not in force yet. */
export interface Proposal {
  commit: CommitIndex;
  against: Roster;
  /** The most maintainers that it has had behind it. */
  support: number;
  replayed: boolean;
  /** Whether it reached the threshold where it was made: in its own commit, or the co-signing ones after it. */
  carried: boolean;
}

/** What a trust commit leaves to its children. */
interface State {
  roster: Roster;
  /** The id of the commit's trust files, in force or not. */
  filesId: string;
  proposal: Proposal | null;
  /** The consecutive commits with one tree that this one ends. */
  run: { start: CommitIndex; end: CommitIndex; quorum: Quorum } | null;
}

/** Applies the threshold rule to each trust commit in turn, parents first. */
export class TrustWalk {
  readonly rosters: Roster[] = [];
  readonly inForce = new Map<CommitIndex, Roster>();
  readonly proposals: Proposal[] = [];
  /** Null where something that the rules need is absent: the withheld part could have removed anyone. */
  private readonly states = new Map<CommitIndex, State | null>();
  private readonly spent = new Set<Oid>();
  private readonly reader: TrustFilesReader;

  constructor(
    private readonly audit: AuditState,
    private readonly line: RefHistory,
    private readonly genesis: CommitIndex,
  ) {
    this.reader = new TrustFilesReader(audit.input.repository);
  }

  async visit(commit: CommitIndex): Promise<void> {
    const { audit } = this;
    const parents = audit.history.parentsOf(commit);
    if (parents.some((parent) => parent === NO_COMMIT || this.states.get(parent) === null)) {
      this.states.set(commit, null);
      return;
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
    const files = await this.reader.inTree(this.audit.history.trees[commit] ?? null);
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
      const replayed = roster.mode === 'attestation' && this.spent.has(files.id);
      this.proposals.push((proposal = { commit, against: roster, support: 0, replayed, carried: false }));
    }
    const run = await this.runEndingAt(commit, files, before);
    const signers = proposal.replayed ? [] : run.quorum.signers();
    if (run.start === proposal.commit) proposal.support = Math.max(proposal.support, signers.length);
    if (signers.length < roster.threshold) return { roster, filesId: files.id, proposal, run };
    if (run.start === proposal.commit) proposal.carried = true;
    return this.settle(commit, this.enact(commit, files, roster, signers));
  }

  private async runEndingAt(commit: CommitIndex, files: TrustFiles, before: State): Promise<NonNullable<State['run']>> {
    const { audit } = this;
    const { trees } = audit.history;
    if (before.roster.mode === 'attestation') {
      return { start: commit, end: commit, quorum: await attestations(audit, commit, before.roster, files) };
    }
    // A run goes on into one child only, so a signature on a side branch never counts here.
    const last = before.run;
    const goesOn = last && trees[last.end] === trees[commit] && this.states.get(last.end) === before;
    const run = goesOn ? last : { start: commit, end: commit, quorum: new Quorum() };
    run.end = commit;
    const vote = await voteOf(audit, commit, before.roster);
    if (vote) run.quorum.add(vote.key, vote.maintainers);
    return run;
  }

  private enact(commit: CommitIndex, files: TrustFiles, replaces: Roster | null, approvedBy: string[]): Roster {
    const { history, input } = this.audit;
    const roster = new Roster(
      files,
      { commit, time: history.committerTimes[commit]!, replaces, approvedBy },
      input.judge.keys,
    );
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
