import { SigtrailError } from '../base/errors.ts';
import type { Shipment } from '../files/shipment.ts';
import { NO_COMMIT } from '../git/history.ts';
import type { Oid, Repository } from '../git/repository.ts';
import { LocalVerifier, type Verifier } from '../signatures/batch.ts';
import { Judge } from '../trust/judge.ts';
import { builtInKeys } from '../trust/keys/built-in.ts';
import { type AuthorityOptions, consultAuthorities } from './authority.ts';
import type { Memory } from './baseline.ts';
import { chainFindings } from './chain-findings.ts';
import { changesSince, type Comparison } from './changes.ts';
import { proveCleanMerges } from './clean-merges.ts';
import { decideCoverage, passes } from './coverage.ts';
import type { EarlyChecks } from './early-checks.ts';
import type { Facts } from './facts.ts';
import { watchFalseCopies } from './false-copies.ts';
import { groundsOf } from './grounds.ts';
import { HistoryReader } from './history-reader.ts';
import { keyFindings } from './key-findings.ts';
import { notChecked } from './not-checked.ts';
import { objectFindings } from './object-findings.ts';
import type { Profile } from './profile.ts';
import type { Push } from './push.ts';
import { readHistory } from './read-history.ts';
import { refFindings } from './ref-findings.ts';
import { baselineOf, earlierRefsOf } from './remember.ts';
import { resolveRequest } from './request.ts';
import type { Audit, Judged, PartialAudit, Ruled } from './result.ts';
import { rulesInput } from './rules-input.ts';
import { checkShippedFiles } from './shipped-files.ts';

export interface AuditOptions extends AuthorityOptions {
  /** Where signatures are checked; in this thread by default. */
  verifier?: Verifier;
  /** An earlier audit to compare with. */
  memory?: Memory | null;
  /** The commits that it saw, if `facts` does not hold them. */
  earlierCommits?: readonly Oid[];
  /** An earlier audit's `facts`, which spare reading and checking the same objects again. */
  facts?: Facts | null;
  /** Checks that a `HeadStart` has made. It is emptied once the history has been read. */
  headStart?: EarlyChecks;
  /** With the repository and range that `afterPush` gives. A push may bring no commit, and is still judged. */
  push?: Push;
  /** Files to compare with the tree of the one ref in scope. */
  files?: Shipment | null;
  /** Called once, with columns that then fill. */
  onPartial?: (partial: PartialAudit) => void;
}

function requireSomething({ history, request, coverage, profile }: Judged): void {
  if (request.push || coverage.inScope.includes(1) || coverage.tagInScope.includes(1)) return;
  const [gap] = history.gaps;
  if (gap?.error.cause instanceof SigtrailError) throw gap.error.cause;
  if (gap)
    throw new SigtrailError('damaged-source', `No commit can be read. ${gap.error.message}`, 'Get a complete copy.');
  // That is an error in the report, which says more than a refusal would.
  if (request.isNamed && request.names.some((name) => history.tips.get(name) === NO_COMMIT)) return;
  if (profile.range) throw new SigtrailError('empty-repository', 'The range holds no commit.', 'Give it as old..new.');
  const hint = 'Open a repository with a history.';
  throw new SigtrailError('empty-repository', 'No branch or tag leads to a commit.', hint);
}

async function checkRules(judged: Judged, options: AuditOptions): Promise<Pick<Audit, 'findings' | 'notChecked'>> {
  const { rules } = judged.profile;
  if (!rules) return { findings: [], notChecked: [] };
  const { applyRules } = await import('../rules/index.ts');
  const earlierRefs = options.push?.refsBefore ?? (options.memory ? earlierRefsOf(options.memory) : null);
  return applyRules({ ...rulesInput(judged), rules, earlierRefs, control: options });
}

function compare(judged: Judged, { memory, earlierCommits, facts }: AuditOptions): Comparison | null {
  if (!memory) return null;
  let seen: Set<Oid> | undefined;
  const sawCommit = (oid: Oid): boolean => (seen ??= new Set(earlierCommits ?? facts?.commits.oids)).has(oid);
  return changesSince(judged, { ...memory, sawCommit });
}

/** The whole pipeline. Throws a `SigtrailError` only when no audit is possible. */
export async function audit(source: Repository, profile: Profile, options: AuditOptions = {}): Promise<Audit> {
  const { repository, ...falseCopies } = watchFalseCopies(source);
  const request = await resolveRequest(repository, profile, options.push ?? null, options.memory?.baseline.tips);
  const judge = new Judge([...profile.keys, ...builtInKeys()], profile.noChain);

  // Is each signature good?
  const facts = falseCopies.hasAny() ? null : (options.facts ?? null);
  const reader = new HistoryReader(repository, options.verifier ?? new LocalVerifier(), facts, options);
  const { history, signatures } = reader;
  options.onPartial?.({ history, signatures });
  const input = { repository, profile, request, reader, judge };
  const watched = await readHistory(input, options.memory?.baseline ?? null, options);

  // Was each key entitled?
  options.onProgress?.({ phase: 'judging', done: 0, total: history.size });
  const authorities = await consultAuthorities(input, watched, options);
  const { kindOf, rulings, chain, shiplog, foundKeys } = authorities;
  const refs = request.names.filter((name) => repository.refs.has(name));
  const mainName = request.mainLine ?? '';
  const mainLine = {
    ref: repository.refs.has(mainName) ? mainName : null,
    tip: history.tipOf(mainName),
  };
  const ruled: Ruled = {
    repository,
    profile,
    request,
    refs,
    mainLine,
    history,
    signatures,
    judge,
    foundKeys,
    kindOf,
    rulings,
    chain,
    shiplog,
  };

  // What counts?
  const grounds = groundsOf(ruled, authorities.shiplogOnly);
  const merges = await proveCleanMerges(ruled, grounds, options);
  const coverage = decideCoverage({ ...grounds, cleanMerges: merges.clean });
  const judged: Judged = { ...ruled, coverage };
  requireSomething(judged);

  // What else is wrong?
  const files = await checkShippedFiles(judged, options.files, options);
  const rules = await checkRules(judged, options);
  const comparison = compare(judged, options);
  const findings = [
    comparison?.changes.open ?? [],
    comparison?.unsettled ?? [],
    authorities.findings,
    authorities.objectFindings.filter(({ oid }) => coverage.inScope[history.indexOf(oid ?? '')] !== 0),
    await chainFindings(judged),
    merges.findings,
    rules.findings,
    files.findings,
    refFindings(judged),
    keyFindings(judged),
    objectFindings(judged),
    falseCopies.findings(),
  ].flat();

  return {
    ...judged,
    result: passes(rulings, coverage, findings) ? 'pass' : 'fail',
    findings,
    notChecked: [...(shiplog?.notChecked ?? []), ...rules.notChecked, ...files.notChecked, ...notChecked(judged)],
    files: files.report,
    baseline: baselineOf(judged, options.memory?.baseline ?? null, comparison?.unsettled ?? []),
    changes: comparison?.changes ?? null,
    facts: reader.facts(falseCopies.hasAny() ? { paths: [], files: [] } : authorities.watched),
  };
}
