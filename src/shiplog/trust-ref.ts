import type { Subject } from '../base/finding.ts';
import { count, shortOid } from '../base/wording.ts';
import type { CommitIndex } from '../git/history.ts';
import type { Oid } from '../git/repository.ts';
import { readCopies, type RefHistory } from './copies.ts';
import { findGenesis } from './genesis.ts';
import type { AuditState } from './input.ts';
import type { Roster } from './roster.ts';
import { type Proposal, TrustWalk } from './trust-walk.ts';
import { voteOf } from './votes.ts';

export interface Trust {
  genesis: Oid | null;
  /** Whether the genesis is the one that the auditor pinned. */
  pinned: boolean;
  /** Those that came into force, oldest first. Each replaces the one before it. */
  rosters: Roster[];
  /** The trust commits before a pinned genesis. */
  earlier: Set<CommitIndex>;
  /** The trust commits that an entry may name, with the roster that each holds. */
  inForce: Map<CommitIndex, Roster>;
}

function shortfall({ against, support, barred }: Proposal): string {
  if (barred === 'past-unknown') {
    return 'Part of the trust ref before the pinned genesis is absent, so these attestations could be old ones. Get a complete copy.';
  }
  if (barred === 'replayed') {
    return 'It brings back a roster that has been in force before. Attestations for such a roster never count again.';
  }
  const what = against.mode === 'chain' ? 'signatures' : 'attestations';
  const needed = count(against.threshold, 'maintainer');
  return `This change of the roster needs ${what} from ${needed} of the roster before it, and has ${support}.`;
}

/** Two rosters that each replace the same one could each have removed the other's signers, so neither counts. */
function cutAtFork(state: AuditState, line: RefHistory, rosters: Roster[]): Roster[] {
  const ordered = rosters.toSorted((a, b) => a.generation - b.generation);
  const second = ordered.findIndex((roster, position) => roster.generation !== position);
  if (second < 0) return ordered;
  const rival = shortOid(state.history.oids[ordered[second - 1]!.commit]!);
  const message = `This commit and ${rival} each replace the same roster. Neither is in force, nor is any after them.`;
  state.report('error', 'trust-forked', line.subject(ordered[second]!.commit), message);
  return ordered.slice(0, second - 1);
}

function warnAbout(state: AuditState, { files }: Roster, subject: Subject, seenLists: Set<Oid>): void {
  if (files.document.threshold < 1) {
    state.report('warning', 'trust-threshold-raised', subject, 'The threshold is below 1, and is taken to be 1.');
  }
  if (seenLists.has(files.signersBlob)) return;
  seenLists.add(files.signersBlob);
  for (const { line, cause } of files.signers.ignored) {
    state.report(
      'warning',
      'signers-line-ignored',
      subject,
      `Line ${line} of allowed_signers grants nothing: ${cause}.`,
    );
  }
}

/** Works out which rosters came into force, and rules on the trust commits' own signatures. */
export async function auditTrustRef(state: AuditState): Promise<Trust> {
  const line = readCopies(state, state.input.plan.trustRefs);
  const { genesis, accepted, earlier, pinned } = findGenesis(state, line);
  if (line === null) return { genesis, pinned, earlier, rosters: [], inForce: new Map() };

  const walk = new TrustWalk(state, line, accepted);
  for (const commit of line.commits) {
    if (state.pace.due) await state.pace.rest();
    await (earlier.has(commit) ? walk.passOver(commit) : walk.visit(commit));
  }
  for (const proposal of walk.proposals.filter(({ carried }) => !carried)) {
    state.report('error', 'trust-threshold', line.subject(proposal.commit), shortfall(proposal));
  }
  const rosters = cutAtFork(state, line, walk.rosters);
  const stands = (roster: Roster | null): roster is Roster => roster !== null && rosters[roster.generation] === roster;
  const seenLists = new Set<Oid>();
  for (const roster of rosters) warnAbout(state, roster, line.subject(roster.commit), seenLists);
  for (const commit of line.commits) {
    if (state.pace.due) await state.pace.rest();
    const roster = walk.rosterOver(commit);
    const vote = stands(roster) ? await voteOf(state, commit, roster) : null;
    state.rule(commit, vote?.judgement ?? null);
  }
  return {
    genesis,
    pinned,
    earlier,
    rosters,
    inForce: new Map([...walk.inForce].filter(([, roster]) => stands(roster))),
  };
}
