import { transfer } from 'comlink';
import { audit } from '../audit/audit.ts';
import { buffersOf, type CommitSlice } from '../audit/commit-slice.ts';
import { FACTS_VERSION } from '../audit/facts.ts';
import { HeadStart } from '../audit/head-start.ts';
import type { ReportHead } from '../audit/report.ts';
import type { Audit, PartialAudit } from '../audit/result.ts';
import { commitSlice, reportHead, tagReports } from '../audit/to-report.ts';
import { SigtrailError, toFailure } from '../base/errors.ts';
import type { Control, UnpackControl } from '../base/progress.ts';
import type { Repository } from '../git/repository.ts';
import type { VerifierPool } from '../signatures/pool.ts';
import { SharedVerifier } from '../signatures/shared-verifier.ts';
import { rememberAudit } from '../storage/audit-memory.ts';
import type { Store } from '../storage/store.ts';
import type { ViewName } from '../views/index.ts';
import { isUnreadableFile } from './fetched-source.ts';
import type { AuditRequest } from './engine.ts';
import { Housekeeper } from './housekeeper.ts';
import type { OpenRepository, RepositoryCache } from './repository-cache.ts';

const PICK_AGAIN =
  'This audit needed files that were not stored from the folder or zip, and says so where it lacks them. ' +
  'Update the repository and pick it again to have them read.';

/** A pack with fewer commits is audited before other workers would be of use. */
const HEAD_START_AFTER = 4000;

export type ReportList = 'commits' | 'tags' | 'findings';

export interface ReportOutline {
  /** Names the audit, so that slices of two are never joined. */
  serial: number;
  head: ReportHead;
  lengths: Record<ReportList, number>;
}

interface Finished {
  serial: number;
  audit: Audit;
  tags?: unknown[];
}

function noAudit(): SigtrailError {
  return new SigtrailError('cancelled', 'No finished audit is at hand.', 'Run the audit again.');
}

/** Auditing again with another key must not blank what an update brought, so the first audit's news is kept. */
function keepNews(open: OpenRepository, done: Audit): void {
  if (open.news === undefined) open.news = done.changes;
  else if (done.changes) {
    const findings = done.changes.open;
    done.changes = open.news || findings.length > 0 ? { ...(open.news ?? done.changes), open: findings } : null;
  }
}

/** Whoever reads only the report, as an embedding page does, must not take it for the source's present state. */
function withStaleNotice(repository: Repository, { record }: OpenRepository, { whyStale }: AuditRequest): Repository {
  if (whyStale === undefined) return repository;
  const day = new Date(record.updatedAt).toISOString().slice(0, 10);
  const message = `The source is out of reach, so the copy stored on ${day} was audited. Anything newer, such as the removal of a key, was not seen. ${whyStale}`;
  const notice = { code: 'source-unreachable', severity: 'warning', ref: null, message } as const;
  return { ...repository, notices: [notice, ...repository.notices] };
}

/** Runs one audit at a time, and answers questions about the last one. */
export class Auditor {
  private finished: Finished | null = null;
  private partial: PartialAudit | null = null;
  private headStart: HeadStart | null = null;
  private serial = 0;
  private running: Promise<unknown> = Promise.resolve();
  private readonly housekeeper = new Housekeeper();
  private readonly verifier: SharedVerifier;

  constructor(
    private readonly repositoryCache: RepositoryCache,
    pool: VerifierPool,
  ) {
    this.verifier = new SharedVerifier(pool);
  }

  /** Runs an import that calls `onCommit` with each commit, so that the audit which follows it finds work done. */
  withHeadStart<Result>(bringIn: (onCommit: UnpackControl['onCommit']) => Promise<Result>): Promise<Result> {
    const headStart = (this.headStart = new HeadStart(this.verifier.atOnce, HEAD_START_AFTER));
    return bringIn(headStart.onCommit).finally(() => headStart.stop());
  }

  /** The page has cancelled any earlier audit. That one must end first, as both would set the verifier's keys. */
  audit(opening: Promise<Store>, request: AuditRequest, control: Control): Promise<void> {
    const serial = ++this.serial;
    this.finished = this.partial = null;
    const attempt = async (): Promise<void> => this.run(await opening, request, control, serial);
    const run = this.running.then(attempt).catch((error: unknown) => {
      if (!isUnreadableFile(error)) throw error;
      // A large bundle was still being read where it was picked, and has changed or moved. The store has its own copy.
      this.repositoryCache.close();
      return attempt();
    });
    this.running = Promise.allSettled([run]);
    return run;
  }

  async view(name: ViewName, args: unknown[]): Promise<unknown> {
    const { views } = await import('../views/index.ts');
    const subject = this.finished?.audit ?? (name.startsWith('partial') ? this.partial : null);
    if (!subject) throw noAudit();
    const answer = await (views[name] as (...given: unknown[]) => unknown)(subject, ...args);
    // A view may have fetched more, such as a deployment's log.
    if (this.finished) this.repositoryCache.keep();
    return answer;
  }

  reportHead(): ReportOutline {
    const { finished } = this;
    if (!finished) throw noAudit();
    const { coverage, findings } = finished.audit;
    finished.tags ??= tagReports(finished.audit);
    const commits = coverage.inScope.reduce((total, isIn) => total + isIn, 0);
    const lengths = { commits, tags: finished.tags.length, findings: findings.length };
    const head = reportHead(finished.audit);
    this.housekeeper.postpone();
    return { serial: finished.serial, head, lengths };
  }

  reportSlice(serial: number, list: ReportList, start: number, end: number): CommitSlice | unknown[] {
    if (this.finished?.serial !== serial) throw noAudit();
    this.housekeeper.postpone();
    if (list === 'commits') {
      const slice = commitSlice(this.finished.audit, start, end);
      return transfer(slice, buffersOf(slice));
    }
    return (list === 'tags' ? this.finished.tags! : this.finished.audit.findings).slice(start, end);
  }

  private async run(store: Store, request: AuditRequest, control: Control, serial: number): Promise<void> {
    control.signal?.throwIfAborted();
    const { repository: id, profile, remember } = request;
    const [open, learnt, memory] = await Promise.all([
      this.repositoryCache.open(store, id, control),
      this.repositoryCache.recall(store, id),
      remember ? store.database.get('memory', id) : null,
    ]);
    const facts =
      learnt?.lineage === open.record.lineage && learnt.facts.version === FACTS_VERSION ? learnt.facts : null;
    if (open.selected) open.selected.wasLacking = false;
    const files = request.files && (await import('../files/picked.ts')).shipmentOf(request.files);
    const early = this.headStart;
    this.headStart = null;
    const headStart = await early?.finish(control.signal);
    const auditOf = (repository: Repository): Promise<Audit> =>
      audit(withStaleNotice(repository, open, request), profile, {
        ...control,
        verifier: this.verifier,
        files,
        memory,
        // Only reading a commit tells the API's reader what kind of object its tree is.
        facts: open.github ? null : facts,
        headStart,
        earlierCommits: learnt?.facts.commits.oids,
        onPartial: (partial) => void (serial === this.serial && (this.partial = partial)),
      });
    const done = await (open.github?.audit(request.token ?? null, control, auditOf) ??
      open.partial?.audit({ profile, hasEarlierAudit: Boolean(memory) }, control, auditOf) ??
      auditOf(open.repository));
    control.signal?.throwIfAborted();

    // A narrowed audit learns less than a whole one did.
    if (!facts || !done.request.isNamed || done.history.size >= facts.commits.oids.length) {
      this.repositoryCache.learnt = { id, lineage: open.record.lineage, facts: done.facts };
    }
    if (remember) {
      keepNews(open, done);
      await rememberAudit(store, open.record, memory, done).catch((error: unknown) =>
        store.tell(`This audit could not be remembered for the next one. ${toFailure(error).message}`),
      );
    }
    const lacks = done.findings.some(({ code }) => code === 'rule-not-evaluated' || code === 'missing-object');
    if (open.selected?.wasLacking && lacks) store.tell(PICK_AGAIN);
    if (serial === this.serial) this.finished = { serial, audit: done };
    this.housekeeper.schedule(store, open, this.repositoryCache.learnt!, facts);
  }
}
