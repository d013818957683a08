import { type Bytes, toHex } from '../base/bytes.ts';
import { Pace } from '../base/pace.ts';
import { cutSignature } from '../git/commit.ts';
import { type Oid, OID_BYTES } from '../git/repository.ts';
import { LocalVerifier, packBatch, type SignatureJob, type Verifier } from '../signatures/batch.ts';
import type { Check } from '../signatures/check.ts';
import { formatOf, loadFormat } from '../signatures/formats.ts';
import { BATCH_BYTES, BATCH_JOBS } from './check-queue.ts';

/** For each spare core. Answers are heard only when the scan pauses, and not at all while the pack is hashed. */
const BATCHES_QUEUED = 24;
/** A pack's commits come first. This much of them keeps the workers busy while the rest is scanned and stored. */
const BACKLOG_BYTES = 24 * 2 ** 20;
/** What a place in the backlog costs besides the commit's bytes. */
const OVERHEAD_BYTES = 256;
/** Commits in a row without an SSH signature, after which the rest of the pack is not worth a look. */
const PATIENCE = 500;
/** So many are checked in this thread at a time, since whatever it waits for needs it now and then. */
const LOCAL_COMMITS = 32;
/** More than this thread can check while a pack is stored. */
const SKIPPED_BYTES = 2 * 2 ** 20;

interface HashedCommit {
  id: Bytes;
  body: Bytes;
}

type CommitJob = SignatureJob & { oid: Oid };

/** Null unless it has an SSH signature. The code of another format starts to load; a failure shows when it is needed. */
function jobOf({ id, body }: HashedCommit): CommitJob | null {
  const { signed, hasUnsignedText } = cutSignature(body, id.length === OID_BYTES.sha1 ? 'sha1' : 'sha256');
  const format = signed && formatOf(signed.signature);
  if (format && format !== 'ssh') loadFormat(format).catch(() => undefined);
  // The audit does not cut these signatures out again, and so would not learn of unsigned text.
  if (!signed || format !== 'ssh' || hasUnsignedText) return null;
  return { signature: signed.signature, payload: signed.payload, oid: toHex(id) };
}

/**
 * Checks SSH signatures while a pack is still being unpacked and stored, on the cores that would otherwise wait. An SSH
 * signature carries its key, so the answer holds for any audit of that commit. Whether the commit is malformed is the
 * audit's to say.
 */
export class HeadStart {
  private readonly checks = new Map<Oid, Check>();
  private skipped: HashedCommit[] = [];
  private skippedBytes = 0;
  private backlog: HashedCommit[] = [];
  private backlogBytes = 0;
  private readonly jobs: CommitJob[] = [];
  private bytes = 0;
  private readonly running = new Set<Promise<unknown>>();
  private seen = 0;
  private misses = 0;
  private hasStopped = false;

  /** The workers get none of the first `toSkip` commits. */
  constructor(
    private readonly verifier: Verifier,
    private readonly toSkip = 0,
  ) {}

  /** `id` must be the hash of `body`, and neither may change. */
  readonly onCommit = (id: Bytes, body: Bytes): void => {
    if (this.hasStopped) return;
    if (++this.seen <= this.toSkip) {
      if ((this.skippedBytes += body.length) <= SKIPPED_BYTES) this.skipped.push({ id, body });
    } else if (this.verifier.width > 1 && this.backlogBytes < BACKLOG_BYTES && this.misses <= PATIENCE) {
      this.backlog.push({ id, body });
      this.backlogBytes += body.length + OVERHEAD_BYTES;
      this.feedWorkers();
    }
  };

  /**
   * Unless the workers are busy, checks the skipped commits in this thread, until `stop` or a run of them with nothing to
   * check. The audit checks whatever it has no answer for.
   */
  useThisThread(): void {
    if (this.running.size === 0) this.checkSkipped().catch(() => undefined);
  }

  /** Leaves the rest to the audit, if one follows. */
  stop(): void {
    this.hasStopped = true;
    this.skipped = [];
    this.backlog = [];
  }

  /** Waits for what was sent, which an audit would otherwise check a second time. */
  async finish(signal?: AbortSignal): Promise<Map<Oid, Check>> {
    this.stop();
    for (const run of this.running) {
      signal?.throwIfAborted();
      await run;
    }
    return this.checks;
  }

  private async checkSkipped(): Promise<void> {
    const [local, pace] = [new LocalVerifier(), new Pace()];
    for (;;) {
      await pace.rest();
      const jobs = this.skipped.splice(0, LOCAL_COMMITS).flatMap((commit) => jobOf(commit) ?? []);
      if (jobs.length === 0) return;
      await this.send(local, jobs);
    }
  }

  private feedWorkers(): void {
    while (this.backlog.length > 0 && this.running.size < (this.verifier.width - 1) * BATCHES_QUEUED) {
      const commit = this.backlog.pop()!;
      this.backlogBytes -= commit.body.length + OVERHEAD_BYTES;
      const job = jobOf(commit);
      this.misses = job ? 0 : this.misses + 1;
      if (!job) continue;
      this.bytes += commit.body.length;
      if (this.jobs.push(job) < BATCH_JOBS && this.bytes < BATCH_BYTES) continue;
      this.bytes = 0;
      void this.send(this.verifier, this.jobs.splice(0));
    }
  }

  /** Whatever fails here is checked again by the audit, which reports it. */
  private send(verifier: Verifier, jobs: CommitJob[]): Promise<void> {
    const oids = jobs.map(({ oid }) => oid);
    const run = verifier
      .check(packBatch(jobs))
      .then((checks) => checks.forEach((check, at) => this.checks.set(oids[at]!, check)))
      .catch(() => undefined)
      .finally(() => {
        this.running.delete(run);
        this.feedWorkers();
      });
    this.running.add(run);
    return run;
  }
}
