import { type Finding, finding } from '../base/finding.ts';
import { textAt } from '../base/json.ts';
import { type Commit, messageOfCommit, readCommit } from '../git/commit.ts';
import { type CommitIndex, NO_COMMIT } from '../git/history.ts';
import { ObjectError, orObjectError } from '../git/repository.ts';
import type { Refusal } from '../signatures/format.ts';
import { commitContext } from '../trust/context.ts';
import type { Ruling } from '../trust/ruling.ts';
import { readCopies, type RefHistory } from './copies.ts';
import { checkDeployed, type DeployedVerdict } from './deployed.ts';
import type { EffectivePolicy } from './effective-policy.ts';
import { checkConsistency, checkContinuity, checkRoster, PolicyCheck, type Report, seqOf } from './entry-checks.ts';
import type { AuditState } from './input.ts';
import { LazyKeyring } from './lazy-keyring.ts';
import { NO_TRUST_REF } from './refs.ts';
import type { Roster } from './roster.ts';
import { readTrailer, splitMessage, trailerFindings } from './trailer.ts';
import type { Trust } from './trust-ref.ts';
import { contextUnder } from './votes.ts';

/** An entry belongs to one environment. Past this many that share it, judging it again would only cost time. */
const JOURNALS_PER_ENTRY = 4;
const KEPT_TEXT_LENGTH = 200;
const NO_ROSTER: Refusal = {
  granted: false,
  reason: 'not-listed',
  detail: 'The entry names no trust commit that came into force, so no roster lists its key.',
};
const REMOVED =
  'Its signer is not on the newest roster, and may have written it after the removal. If it is genuine, a signer who is on the roster must add an entry to this journal.';
const REMOVED_AND_BUILT_ON = 'Its signer is not on the newest roster. A signer who is has written a later entry.';

/** What is kept of an entry, for lists and filters. The rest is read again when it is needed. */
export interface Entry {
  commit: CommitIndex;
  seq: number | null;
  /** The trailer's `ts` in seconds, else the author's time. Self-claimed either way. */
  time: number;
  service: string | null;
  status: string | null;
  artifact: string | null;
  reason: string | null;
  /** The commit that it says was deployed. */
  repoHead: string | null;
  deployed: DeployedVerdict;
  /** The newest roster that it or an entry before it names; -1 if none does. */
  generation: number;
  /** Its findings are `Journal.findings` from the previous entry's `findingsEnd` to here. */
  findingsEnd: number;
}

export interface Journal {
  env: string;
  /** The copy that holds the others, and all the copies in scope. */
  ref: string;
  refs: string[];
  /** Each after its parents. */
  entries: Entry[];
  findings: Finding[];
  policy: EffectivePolicy;
}

/** What the entries of one journal share. */
interface Reading {
  journal: Journal;
  line: RefHistory;
  policy: PolicyCheck;
  byCommit: Map<CommitIndex, Entry>;
  /** The `signer-since-removed` of each entry that has one. */
  removals: Map<CommitIndex, Finding>;
  /** The trusted entries whose signer the newest roster keeps. */
  byKeptSigner: Set<CommitIndex>;
}

export class JournalAuditor {
  /** The auditor's list, which stands in for every roster's `allowed_signers`. */
  private readonly override: LazyKeyring | null;
  private readonly timesJudged: Uint8Array;

  constructor(
    private readonly state: AuditState,
    private readonly trust: Trust,
  ) {
    const { options } = state.input;
    this.override = options.signers && new LazyKeyring(options.signers);
    this.timesJudged = new Uint8Array(state.history.size);
  }

  /** `refs` are the copies of one journal, the preferred one first. */
  async audit(env: string, refs: string[], policy: EffectivePolicy): Promise<Journal> {
    const { state } = this;
    const line = readCopies(state, refs, (commit) => this.admit(commit, refs[0]!));
    const journal: Journal = { env, ref: line?.ref ?? refs[0]!, refs, entries: [], findings: [], policy };
    if (line === null) return journal;
    const reading: Reading = {
      journal,
      line,
      policy: new PolicyCheck(policy),
      byCommit: new Map(),
      removals: new Map(),
      byKeptSigner: new Set(),
    };
    for (const commit of line.commits) {
      if (state.pace.due) await state.pace.rest();
      const raw = await orObjectError(readCommit(state.input.repository, state.history.oids[commit]!));
      if (raw instanceof ObjectError) {
        state.reportUnreadable(raw, line.subject(commit), 'The entry was not checked.');
        continue;
      }
      const entry = await this.auditEntry(reading, commit, raw);
      journal.entries.push(entry);
      reading.byCommit.set(commit, entry);
    }
    this.settleRemovals(reading);
    for (const finding of journal.findings) state.findings.push(finding);
    return journal;
  }

  private admit(commit: CommitIndex, ref: string): boolean {
    if (this.timesJudged[commit] === JOURNALS_PER_ENTRY) {
      const message = 'It is in the journals of several other environments too. It was not checked again for this one.';
      this.state.report('error', 'journal-env', this.state.subject(commit, ref), message);
      return false;
    }
    this.timesJudged[commit]!++;
    return true;
  }

  /** A signer who is still on the roster takes on the entries that they write on top of. */
  private settleRemovals({ line, removals, byKeptSigner }: Reading): void {
    const builtOn = new Set<CommitIndex>();
    for (const commit of removals.size > 0 ? line.commits.toReversed() : []) {
      if (!builtOn.has(commit) && !byKeptSigner.has(commit)) continue;
      for (const parent of this.state.history.parentsOf(commit)) builtOn.add(parent);
      const removal = removals.get(commit);
      if (removal) Object.assign(removal, { severity: 'warning', message: REMOVED_AND_BUILT_ON });
    }
  }

  private async auditEntry(reading: Reading, commit: CommitIndex, raw: Commit): Promise<Entry> {
    const { journal, line, policy, byCommit } = reading;
    const { history, input } = this.state;
    const subject = line.subject(commit);
    const report: Report = (severity, code, message, pointer) => {
      journal.findings.push({
        code,
        severity,
        oid: subject.oid!,
        ref: subject.ref!,
        message,
        ...(pointer && { pointer }),
      });
    };

    const { header, json } = splitMessage(messageOfCommit(raw));
    const { fields, faults } = json === null ? { fields: null, faults: [] } : readTrailer(json);
    if (json === null) report('error', 'trailer-missing', 'Its message has no line that starts with ---.');
    journal.findings.push(...trailerFindings({ fields, faults }, subject));
    if (raw.parents.length > 1) report('error', 'journal-merge', 'It has several parents; a journal is one line.');

    const named = textAt(fields, 'trust_oid');
    const roster = this.trust.inForce.get(named === null ? NO_COMMIT : history.indexOf(named)) ?? null;
    const earlier = history
      .parentsOf(commit)
      .reduce((most, at) => Math.max(most, byCommit.get(at)?.generation ?? -1), -1);
    if (fields !== null) {
      checkContinuity(
        fields,
        journal.env,
        raw.parents,
        (oid) => byCommit.get(history.indexOf(oid))?.seq ?? null,
        report,
      );
      checkRoster(named, roster?.generation ?? this.whyNotInForce(named), earlier, report);
      checkConsistency(fields, header, raw.author.email, report);
    }
    policy.check(fields, raw.author.email, await this.rule(reading, commit, roster), report);
    const deployed = await checkDeployed(input, fields, report);

    const kept = (...path: string[]): string | null => textAt(fields, ...path)?.slice(0, KEPT_TEXT_LENGTH) ?? null;
    return {
      commit,
      seq: seqOf(fields),
      time: secondsOf(textAt(fields, 'ts')) ?? raw.author.time,
      service: kept('what', 'service'),
      status: kept('status'),
      artifact: kept('what', 'artifact'),
      reason: kept('why', 'reason'),
      repoHead: kept('repo_head'),
      deployed,
      generation: Math.max(earlier, roster?.generation ?? -1),
      findingsEnd: journal.findings.length,
    };
  }

  private whyNotInForce(named: string | null): string {
    const { history, input } = this.state;
    if (input.plan.trustRefs.length === 0) return `cannot be looked up. ${NO_TRUST_REF}`;
    if (this.trust.earlier.has(history.indexOf(named ?? '')))
      return 'precedes the pinned genesis, so it grants nothing.';
    return 'is not a trust commit that came into force.';
  }

  private async rule(reading: Reading, commit: CommitIndex, roster: Roster | null): Promise<Ruling> {
    const { state } = this;
    const signature = state.goodSignature(commit);
    if (signature === null) return state.rule(commit, null);
    const context = commitContext(state.history, commit);
    const listed = (await roster?.judgeEntry(signature, context)) ?? NO_ROSTER;
    const overridden =
      this.override && (roster?.revocation(signature) ?? (await this.override.judge(signature, context)));
    const ruling = state.rule(commit, overridden ?? listed);

    const newest = this.trust.rosters.at(-1);
    // Also where the entry names the newest roster: a date before that roster must not revive a key that it retires.
    const now = await newest?.judgeEntry(signature, contextUnder(state, commit, newest));
    if (now?.granted) {
      if (ruling.verdict === 'trusted' && ruling.forge === null) reading.byKeptSigner.add(commit);
    } else if (listed.granted) {
      const removal = finding('error', 'signer-since-removed', reading.line.subject(commit), REMOVED);
      reading.journal.findings.push(removal);
      reading.removals.set(commit, removal);
    }
    return ruling;
  }
}

function secondsOf(time: string | null): number | null {
  // Without a zone, a time would be read in the auditor's own.
  const milliseconds = time !== null && /(z|[+-]\d\d:?\d\d)$/i.test(time) ? Date.parse(time) : NaN;
  return Number.isNaN(milliseconds) ? null : Math.floor(milliseconds / 1000);
}
