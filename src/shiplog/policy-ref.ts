import type { Subject } from '../base/finding.ts';
import { type CommitIndex, NO_COMMIT } from '../git/history.ts';
import { ObjectError, type Oid } from '../git/repository.ts';
import { moreTelling, NOT_LISTED, type Refusal } from '../signatures/format.ts';
import { commitContext } from '../trust/context.ts';
import { ancestry, readCopies, type RefHistory } from './copies.ts';
import type { PolicyLayer } from './effective-policy.ts';
import type { AuditState } from './input.ts';
import { policyFindings } from './policy-file.ts';
import { layoutOf, POLICY_PATH, type PolicyFile } from './policy-reader.ts';
import { type Layout, POLICY_REF } from './refs.ts';
import { indexRosters, type Roster } from './roster.ts';
import type { Trust } from './trust-ref.ts';
import { voteOf } from './votes.ts';

const REPLACED = 'One that a maintainer signed has replaced it.';
const NOT_APPLIED = 'It is not applied. A maintainer must sign a policy commit on top of it.';
const ACCEPTED = 'It is accepted only since the genesis is not pinned and no earlier policy was signed.';

/** A policy file that is applied, and where it came from. */
export interface AppliedPolicy extends PolicyLayer {
  commit: Oid;
  ref: string | null;
  /** On the policy ref, whether a maintainer signed it; on the main line, whether the tip is trusted. */
  vouchedFor: boolean;
}

export interface Policies {
  /** The policy ref's, then the main line's. */
  files: AppliedPolicy[];
  /**
   * The places named by every policy that is or once was applied: the policy ref's, newest first, then the main line's.
   * A journal that was moved away from is still one.
   */
  layouts: Set<Partial<Layout>>;
}

/** Whether a maintainer of any of these rosters signed the commit. */
async function signedByMaintainer(state: AuditState, commit: CommitIndex, rosters: Roster[]): Promise<boolean> {
  let refusal: Refusal = NOT_LISTED;
  for (const roster of rosters) {
    const { judgement, maintainers } = (await voteOf(state, commit, roster, commitContext(state.history, commit)))!;
    if (judgement.granted) {
      state.rule(commit, judgement);
      return maintainers.length > 0;
    }
    refusal = moreTelling(judgement, refusal);
  }
  state.rule(commit, refusal);
  return false;
}

/** Sorts the policy commits that may be applied into those that a maintainer signed and the rest, oldest first. */
async function authorise(
  state: AuditState,
  line: RefHistory,
  trust: Trust,
): Promise<Record<'signed' | 'unsigned', CommitIndex[]>> {
  const accepted = { signed: [] as CommitIndex[], unsigned: [] as CommitIndex[] };
  const rostersNaming = indexRosters(trust.rosters, state.budget);
  const unauthorised: { commit: CommitIndex; refused: boolean }[] = [];
  const guarded = new Set<CommitIndex>();
  for (const commit of line.commits) {
    if (state.pace.due) await state.pace.rest();
    const signature = state.goodSignature(commit);
    const signed = await signedByMaintainer(state, commit, signature ? rostersNaming(signature) : []);
    // An absent parent may have been signed.
    const afterSigned = state.history.parentsOf(commit).some((parent) => parent === NO_COMMIT || guarded.has(parent));
    if (signed || afterSigned) guarded.add(commit);
    if (signed) {
      accepted.signed.push(commit);
      continue;
    }
    const refused = afterSigned || state.input.options.root !== null;
    if (!refused) accepted.unsigned.push(commit);
    unauthorised.push({ commit, refused });
  }
  const replaced = new Set(ancestry(state.history, accepted.signed));
  for (const { commit, refused } of unauthorised) {
    const isError = refused && !replaced.has(commit);
    const fate = replaced.has(commit) ? REPLACED : refused ? NOT_APPLIED : ACCEPTED;
    const message = `No maintainer signed this policy. ${fate}`;
    state.report(isError ? 'error' : 'warning', 'policy-unauthorized', line.subject(commit), message);
  }
  return accepted;
}

/** Reports what is wrong with a file that would be applied. */
function isUsable(
  state: AuditState,
  file: PolicyFile | ObjectError,
  subject: Subject,
): file is PolicyFile & Pick<PolicyLayer, 'fields'> {
  if (file instanceof ObjectError) {
    state.reportUnreadable(file, subject, 'What its shiplog policy requires is unknown.');
    return false;
  }
  state.findings.push(...policyFindings(file, subject));
  return file.fields !== null;
}

async function checkSignerStays(state: AuditState, line: RefHistory, commit: CommitIndex, trust: Trust): Promise<void> {
  if ((await voteOf(state, commit, trust.rosters.at(-1)!))?.maintainers.length) return;
  const message = 'The signer of this policy is not a maintainer on the newest roster. One who is must sign it again.';
  state.report('error', 'signer-since-removed', line.subject(commit), message);
}

async function fromPolicyRef(state: AuditState, trust: Trust, { files, layouts }: Policies): Promise<void> {
  const { plan } = state.input;
  const line = readCopies(state, plan.policyRefs);
  if (line === null) return;
  const fileOf = (commit: CommitIndex): Promise<PolicyFile | ObjectError | null> =>
    plan.policies.inTree(state.history.treeOf(commit));
  const { signed, unsigned } = await authorise(state, line, trust);
  const newestFirst = [...unsigned, ...signed].reverse();
  for (const commit of newestFirst) layouts.add(layoutOf(await fileOf(commit)));

  // Where today's policy is broken, the audit fails, and the last sound one still judges the entries.
  for (const commit of newestFirst) {
    const [file, subject] = [await fileOf(commit), line.subject(commit)];
    if (file !== null && !isUsable(state, file, subject)) continue;
    const vouchedFor = signed.includes(commit);
    if (vouchedFor) await checkSignerStays(state, line, commit, trust);
    if (file === null) {
      state.report('warning', 'policy-file-missing', subject, `The policy ref holds no ${POLICY_PATH}.`);
    } else {
      const { fields, layout } = file;
      files.push({ source: 'policy-ref', fields, layout, commit: subject.oid!, ref: subject.ref!, vouchedFor });
    }
    return;
  }
}

async function fromMainLine(state: AuditState, { files, layouts }: Policies): Promise<void> {
  const { history, mainTip, plan, rulingOf } = state.input;
  if (mainTip === NO_COMMIT) return;
  const [file, commit] = [await plan.policies.inTree(history.treeOf(mainTip)), history.oids[mainTip]!];
  if (file === null || !isUsable(state, file, { oid: commit })) return;
  const vouchedFor = rulingOf(commit)?.verdict === 'trusted';
  if (!vouchedFor && files.length === 0) {
    const message = `The shiplog policy is the ${POLICY_PATH} of this commit, which is not trusted.`;
    state.report('warning', 'policy-source-untrusted', { oid: commit }, message);
  }
  layouts.add(file.layout);
  files.push({ source: 'main-line', fields: file.fields, layout: file.layout, commit, ref: null, vouchedFor });
}

/** Finds today's policy, and rules on the policy commits' own signatures. */
export async function auditPolicies(state: AuditState, trust: Trust): Promise<Policies> {
  const policies: Policies = { files: [], layouts: new Set() };
  if (state.input.options.policyRef !== null && !state.input.plan.policyRefs.includes(POLICY_REF)) {
    state.notChecked.push(`The shiplog policy was read from the ref that the auditor named, not from ${POLICY_REF}.`);
  }
  await fromPolicyRef(state, trust, policies);
  await fromMainLine(state, policies);
  return policies;
}
