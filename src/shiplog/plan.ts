import { SigtrailError } from '../base/errors.ts';
import { visible } from '../base/wording.ts';
import { readCommit } from '../git/commit.ts';
import { ObjectError, type Oid, orObjectError, type Repository } from '../git/repository.ts';
import type { ShiplogOptions } from './options.ts';
import { layoutOf, PolicyReader } from './policy-reader.ts';
import { copiesOf, isOrdinary, type Layout, Layouts, POLICY_REF, TRUST_REF } from './refs.ts';

/**
 * What must be known before the walk. No signature has been checked yet, so the plan takes in the places that any
 * policy names, and the audit later narrows them to those of the policies that it applies.
 */
export interface ShiplogPlan {
  isShiplogRef(name: string): boolean;
  /** Whether a ref is part of the record, which may only grow: a journal, the trust ref or the policy. */
  isAppendOnly(name: string): boolean;
  /** The trust and policy refs that must be walked too, for these refs to be audited. */
  supportRefs(refsInScope: readonly string[]): string[];
  /** Every copy that the repository has of each, the preferred one first. */
  trustRefs: string[];
  policyRefs: string[];
  policies: PolicyReader;
  /** Policies that could not be read, and so may have moved a journal to a place that the plan does not know. */
  unread: ObjectError[];
}

const STANDARD = new Layouts();

/** Whether a ref is shiplog's whatever any policy says. */
export function isStandardShiplogRef(name: string): boolean {
  return STANDARD.roleOf(name) !== null;
}

/** Whether a shiplog ref is in scope, or a pin says that there should be a trust ref and there is none. */
export function concernsShiplog(plan: ShiplogPlan, refs: readonly string[], { root }: ShiplogOptions): boolean {
  return refs.some((ref) => plan.isShiplogRef(ref)) || (root !== null && plan.trustRefs.length === 0);
}

/** Every copy of the policy ref. Throws a `SigtrailError` if the auditor named one that is not there. */
export function findPolicyRefs({ refs }: Repository, named: string | null): string[] {
  if (named === null) return copiesOf(refs.keys(), POLICY_REF);
  for (const prefix of ['', 'refs/', 'refs/heads/', 'refs/tags/', 'refs/remotes/', 'refs/_shiplog/']) {
    const copies = copiesOf(refs.keys(), prefix + named);
    if (copies.length > 0) return copies;
  }
  const hint = `Name a ref that the repository has, or leave it out to use ${POLICY_REF}.`;
  throw new SigtrailError('unknown-ref', `The repository has no policy ref "${visible(named)}".`, hint);
}

async function namedLayouts(
  repository: Repository,
  policies: PolicyReader,
  policyTips: Oid[],
  mainTips: readonly Oid[],
): Promise<{ named: Set<Partial<Layout>>; unread: ObjectError[] }> {
  const named = new Set<Partial<Layout>>();
  const unread = new Map<Oid, ObjectError>();
  const reached = new Set(policyTips);
  const parentsAfterReading = async (oid: Oid): Promise<Oid[]> => {
    const commit = await orObjectError(readCommit(repository, oid));
    if (commit instanceof ObjectError) return [];
    const file = await policies.inTree(commit.tree);
    named.add(layoutOf(file));
    // A main line without its trees, as in a bundle of commits alone, shows no sign of having a policy.
    if (file instanceof ObjectError && (reached.has(oid) || file.oid !== commit.tree)) unread.set(file.oid, file);
    return commit.parents;
  };
  for (const oid of reached) for (const parent of await parentsAfterReading(oid)) reached.add(parent);
  for (const tip of new Set(mainTips)) await parentsAfterReading(tip);
  return { named, unread: [...unread.values()] };
}

/** `mainTips` are all that may be the main line: the first may turn out to be a journal that another's policy moved. */
export async function planShiplog(
  repository: Repository,
  options: ShiplogOptions,
  mainTips: readonly Oid[] = repository.head.oid === null ? [] : [repository.head.oid],
): Promise<ShiplogPlan> {
  const trustRefs = copiesOf(repository.refs.keys(), TRUST_REF);
  const policyRefs = findPolicyRefs(repository, options.policyRef);
  const policies = new PolicyReader(repository);
  const policyTips = policyRefs.map((ref) => repository.refs.get(ref)!);
  const { named, unread } = await namedLayouts(repository, policies, policyTips, mainTips);
  const layouts = new Layouts(named);

  const isShiplogRef = (name: string): boolean =>
    layouts.roleOf(name) !== null || (policyRefs.includes(name) && !isOrdinary(name));
  const supportRefs = (inScope: readonly string[]): string[] => {
    if (inScope.some((name) => isShiplogRef(name) && !trustRefs.includes(name))) return [...trustRefs, ...policyRefs];
    return inScope.some((name) => trustRefs.includes(name)) ? trustRefs : [];
  };
  const isAppendOnly = (name: string): boolean =>
    ['journal', 'trust', 'policy'].includes(layouts.roleOf(name)?.kind ?? '') ||
    (options.policyRef !== null && policyRefs.includes(name));
  return { isShiplogRef, isAppendOnly, supportRefs, trustRefs, policyRefs, policies, unread };
}
