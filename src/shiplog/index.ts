import type { Finding } from '../base/finding.ts';
import { type CommitIndex, NO_COMMIT } from '../git/history.ts';
import { canonicalName } from '../git/ref-kind.ts';
import type { Oid } from '../git/repository.ts';
import type { Epoch } from '../trust/chain/scheme.ts';
import type { Ruling } from '../trust/ruling.ts';
import { type ConfigPolicy, resolvePolicy } from './effective-policy.ts';
import { readConfigPolicy } from './git-config.ts';
import { AuditState, type ShiplogInput } from './input.ts';
import { type Journal, JournalAuditor } from './journal.ts';
import { type AppliedPolicy, auditPolicies, type Policies } from './policy-ref.ts';
import { byPreference, Layouts } from './refs.ts';
import type { Roster } from './roster.ts';
import { auditTrustRef, type Trust } from './trust-ref.ts';

export interface ShiplogOutcome {
  /** For entries, trust commits and policy commits. */
  rulings: Map<CommitIndex, Ruling>;
  findings: Finding[];
  notChecked: string[];
  genesis: Oid | null;
  /** Whether the genesis is the one that the auditor pinned. */
  pinned: boolean;
  /** The trust commits before a pinned genesis. No verdict needs them. */
  beforeGenesis: ReadonlySet<CommitIndex>;
  journals: Journal[];
  /** The rosters that came into force, oldest first, and the same as epochs. */
  rosters: Roster[];
  epochs: Epoch[];
  /** Refs in scope that the plan took for shiplog's on the word of a policy that was not applied. */
  ordinaryRefs: string[];
  policies: AppliedPolicy[];
  config: ConfigPolicy | null;
  layouts: Layouts;
}

async function auditJournals(
  state: AuditState,
  trust: Trust,
  { files }: Policies,
  layouts: Layouts,
  config: ConfigPolicy | null,
): Promise<Journal[]> {
  const { refs, options } = state.input;
  // The same environment under another prefix is another journal; under another form of the same name, a copy.
  const copies = new Map<string, { env: string; refs: string[] }>();
  for (const ref of refs.toSorted(byPreference)) {
    const role = layouts.roleOf(ref);
    if (role?.kind !== 'journal') continue;
    const name = canonicalName(ref);
    if (!copies.has(name)) copies.set(name, { env: role.env, refs: [] });
    copies.get(name)!.refs.push(ref);
  }
  const auditor = new JournalAuditor(state, trust);
  const journals: Journal[] = [];
  for (const { env, refs } of copies.values()) {
    journals.push(await auditor.audit(env, refs, resolvePolicy({ options, config, files }, env)));
  }
  if (journals.length > 0 && files.length === 0) {
    const message = 'No shiplog policy is applied. Unless you say otherwise, anyone may write entries, signed or not.';
    state.report('warning', 'policy-missing', { ref: journals[0]!.ref }, message);
  }
  return journals;
}

/** Commits that only shiplog refs reach do not count, so a ref that holds anything but shiplog's data is pointed out. */
function checkOtherRefs(state: AuditState, layouts: Layouts, journals: Journal[]): void {
  const envs = new Set(journals.map(({ env }) => env));
  const entries = new Set(journals.flatMap((journal) => journal.entries.map(({ commit }) => commit)));
  for (const ref of state.input.refs) {
    const [role, tip] = [layouts.roleOf(ref), state.tipOf(ref)];
    if (role?.kind === 'other' && !state.input.plan.policyRefs.includes(ref)) {
      const message = 'This is no journal, anchor, log, policy or trust ref. What it holds was not checked as one.';
      state.report('warning', 'shiplog-ref-unknown', { ref }, message);
    } else if (role?.kind === 'anchor' && tip !== NO_COMMIT && !entries.has(tip)) {
      const where = envs.has(role.env) ? 'its journal' : 'a journal in scope';
      state.report('warning', 'anchor-stray', state.subject(tip, ref), `This anchor is not on an entry of ${where}.`);
    }
  }
}

function noteLimits({ notChecked, input: { options } }: AuditState, config: ConfigPolicy | null): void {
  if (config && !options.useGitConfig) {
    notChecked.push('The shiplog.policy settings in the git config were not applied.');
  } else if (config?.signersFile) {
    notChecked.push('The file that shiplog.policy.allowedSignersFile names was not read.');
  }
  if (options.signers) notChecked.push("Journal entries were judged by the auditor's list, not by the roster's.");
}

function epochsOf(rosters: readonly Roster[]): Epoch[] {
  const epochs: Epoch[] = [];
  for (const list of rosters) {
    epochs.push({ commit: list.commit, file: list.files.signersBlob, list, replaces: epochs.slice(-1) });
  }
  return epochs;
}

/** For an audit that `concernsShiplog`. */
export async function auditShiplog(input: ShiplogInput): Promise<ShiplogOutcome> {
  const { plan, repository } = input;
  const shiplogRefs = input.refs.filter((ref) => plan.isShiplogRef(ref));
  const state = new AuditState(input);
  const trust = await auditTrustRef(state);
  const needsPolicy = shiplogRefs.some((ref) => !plan.trustRefs.includes(ref));
  const policies: Policies = needsPolicy ? await auditPolicies(state, trust) : { files: [], layouts: new Set() };
  const layouts = new Layouts(policies.layouts);
  const config = readConfigPolicy(repository.config);
  const journals = await auditJournals(state, trust, policies, layouts, config);
  checkOtherRefs(state, layouts, journals);
  if (journals.length > 0) noteLimits(state, config);

  const { rulings, findings, notChecked } = state;
  const { genesis, pinned, rosters } = trust;
  const ordinaryRefs = shiplogRefs.filter((ref) => layouts.roleOf(ref) === null && !plan.policyRefs.includes(ref));
  const epochs = epochsOf(rosters);
  return {
    rulings,
    findings,
    notChecked,
    genesis,
    pinned,
    beforeGenesis: trust.earlier,
    journals,
    rosters,
    epochs,
    ordinaryRefs,
    policies: policies.files,
    config,
    layouts,
  };
}
