import { SigtrailError } from '../base/errors.ts';
import type { Finding } from '../base/finding.ts';
import type { Control } from '../base/progress.ts';
import type { Oid, Repository } from '../git/repository.ts';
import type { ShiplogPlan } from '../shiplog/plan.ts';
import { LocalVerifier, type Verifier } from '../signatures/batch.ts';
import type { Check } from '../signatures/check.ts';
import { suppliesKeys } from '../trust/chain/schemes.ts';
import { Judge } from '../trust/judge.ts';
import { builtInKeys } from '../trust/keys/built-in.ts';
import { consultAuthorities } from './authority.ts';
import type { Changes, Memory } from './baseline.ts';
import { baselineOf, changesSince, earlierRefsOf } from './changes.ts';
import type { Facts } from './facts.ts';
import { notChecked } from './not-checked.ts';
import { type Judged, objectFindings } from './object-findings.ts';
import type { Profile } from './profile.ts';
import { Reading } from './reading.ts';
import type { Audit, PartialAudit } from './result.ts';
import { resolveScope } from './scope.ts';

export interface AuditOptions extends Control {
  /** Where signatures are checked; in this thread by default. */
  verifier?: Verifier;
  /** An earlier audit to compare with. */
  memory?: Memory | null;
  /** The commits that it saw, if `facts` does not hold them. */
  earlierCommits?: readonly Oid[];
  /** An earlier audit's `facts`, which spare reading and checking the same objects again. */
  facts?: Facts | null;
  /** Checks that a `HeadStart` has made, or is still making. */
  headStart?: ReadonlyMap<Oid, Check>;
  /** For a push: the refs as they stood before it. A push may bring no commit, and is still judged. */
  refsBeforePush?: Record<string, Oid>;
  /** Called once, with columns that then fill. */
  onPartial?: (partial: PartialAudit) => void;
}

function requireSomething({ history, coverage, profile }: Judged): void {
  if (coverage.inScope.includes(1) || coverage.tagInScope.includes(1)) return;
  const [gap] = history.gaps;
  if (gap)
    throw new SigtrailError('damaged-source', `No commit can be read. ${gap.error.message}`, 'Get a complete copy.');
  if (profile.range) throw new SigtrailError('empty-repository', 'The range holds no commit.', 'Give it as old..new.');
  throw new SigtrailError(
    'empty-repository',
    'No branch or tag leads to a commit.',
    'Open a repository with a history.',
  );
}

async function checkRules(
  judged: Judged,
  plan: ShiplogPlan,
  options: AuditOptions,
): Promise<Pick<Audit, 'findings' | 'notChecked'>> {
  const { repository, history, signatures, coverage, profile } = judged;
  if (!profile.rules) return { findings: [], notChecked: [] };
  const { applyRules } = await import('../rules/index.ts');
  return applyRules({
    ...{ repository, history, signatures },
    rules: profile.rules,
    keys: judged.judge.keys,
    rulings: judged.rulings.commits,
    counted: coverage.counted,
    refs: coverage.refs.filter((ref) => !plan.isShiplogRef(ref)),
    // Before a first push, the default branch is a name alone.
    mainRef:
      (options.refsBeforePush && profile.refs.length === 0 ? repository.head.ref : null) ?? coverage.mainLine.ref,
    earlierRefs: options.refsBeforePush ?? (options.memory ? earlierRefsOf(options.memory) : null),
    control: options,
  });
}

function compare(now: Parameters<typeof changesSince>[0], plan: ShiplogPlan, options: AuditOptions): Changes | null {
  if (!options.memory) return null;
  let seen: Set<Oid> | undefined;
  return changesSince(now, {
    ...options.memory,
    isShiplogRef: (ref) => plan.isShiplogRef(ref),
    sawCommit: (oid) => (seen ??= new Set(options.earlierCommits ?? options.facts?.commits.oids)).has(oid),
  });
}

function passes({ rulings, coverage }: Judged, findings: readonly Finding[]): boolean {
  return (
    rulings.commits.every(({ verdict }, at) => verdict === 'trusted' || !coverage.counted[at]) &&
    rulings.tags.every(
      ({ verdict }, at) => verdict === 'trusted' || verdict === 'unsigned' || !coverage.tagCounted[at],
    ) &&
    findings.every(({ severity }) => severity !== 'error')
  );
}

/** The whole pipeline. Throws a `SigtrailError` only when no audit is possible. */
export async function audit(repository: Repository, profile: Profile, options: AuditOptions = {}): Promise<Audit> {
  const scope = await resolveScope(repository, profile);
  const judge = new Judge([...profile.keys, ...builtInKeys()], profile.noChain);

  const reading = new Reading(repository, options.verifier ?? new LocalVerifier(), options.facts ?? null, options);
  const { history, signatures } = reading;
  options.onPartial?.({ history, signatures });
  const keys = [...judge.keys.map((key) => key.item), ...(profile.shiplog.signers ?? [])];
  const mainTip = profile.noChain ? undefined : scope.tips.get(scope.mainLine ?? '');
  await reading.read(scope.tips, keys, mainTip !== undefined && (await suppliesKeys(repository, mainTip)));

  options.onProgress?.({ phase: 'judging', done: 0, total: history.size });
  const { watched, ...authorities } = await consultAuthorities({ repository, profile, scope, reading, judge }, options);
  const judged = { repository, profile, history, signatures, judge, ...authorities };
  // A pin takes the past as given, but a tag that is being pushed is new, however old its target.
  if (options.refsBeforePush) judged.coverage.tagCounted = judged.coverage.tagInScope;
  else requireSomething(judged);

  const rules = await checkRules(judged, scope.plan, options);
  const changes = compare(judged, scope.plan, options);
  const findings = (changes?.open ?? []).concat(authorities.findings, rules.findings, objectFindings(judged));

  return {
    ...judged,
    result: passes(judged, findings) ? 'pass' : 'fail',
    findings,
    notChecked: [...(authorities.shiplog?.notChecked ?? []), ...rules.notChecked, ...notChecked(judged)],
    baseline: baselineOf(judged, options.memory?.baseline ?? null),
    changes,
    facts: reading.facts(watched),
  };
}
