import { type BatchChecker, packBatch, type SignatureJob } from '../signatures/batch.ts';
import type { Check, GoodSignature, Signer } from '../signatures/check.ts';

const FIRST_BATCH_JOBS = 32;
const BATCH_JOBS = 256;
/** Large batches cost less to send, but share out badly unless there are many. */
const LARGE_BATCH_JOBS = 1024;
const LARGE_BATCHES_AFTER = 8 * LARGE_BATCH_JOBS;
const BATCH_BYTES = 1 << 20;
/** One batch at work and one waiting keep a worker busy, and bound the memory in flight. */
const BATCHES_PER_WORKER = 2;
/** A long walk may get a third ahead of the checks, up to this much, which leaves it time for other work. */
const MOST_BYTES_AHEAD = 7 << 20;

/** Where a batch's answers belong. They are kept apart from its jobs, whose bytes can be freed as soon as they are sent. */
interface Destinations {
  columns: (Check | null)[][];
  places: number[];
}

function isSame(a: GoodSignature, b: GoodSignature): boolean {
  const fields = Object.keys(a) as (keyof GoodSignature)[];
  return fields.length === Object.keys(b).length && fields.every((field) => a[field] === b[field]);
}

/** Gathers signatures into batches for a verifier, and writes each answer where it belongs. */
export class CheckQueue {
  readonly signers = new Map<string, Signer>();
  asked = 0;
  answered = 0;
  /** Sent, and not yet answered. */
  bytesAhead = 0;
  private bytesSent = 0;
  private readonly firstChecks = new Map<Signer, GoodSignature>();
  private jobs: SignatureJob[] = [];
  private destinations: Destinations = { columns: [], places: [] };
  private bytes = 0;
  private batchJobs = FIRST_BATCH_JOBS;
  private readonly running = new Set<Promise<void>>();
  private failure: { error: unknown } | null = null;

  constructor(
    private readonly verifier: BatchChecker,
    private readonly onAnswers: () => void,
  ) {}

  get isChecking(): boolean {
    return this.running.size > 0;
  }

  /** Returns a promise when the caller should wait before adding more. */
  add(job: SignatureJob, into: (Check | null)[], at: number): Promise<void> | void {
    if (!this.push(job, into, at)) return;
    const mostBytes = Math.min(this.bytesSent / 3, MOST_BYTES_AHEAD);
    const mostBatches = this.verifier.width * BATCHES_PER_WORKER;
    return this.waitWhile(() => this.running.size > mostBatches && this.bytesAhead > mostBytes);
  }

  /** As `add`, for a caller that keeps its own limit. True if the job completed a batch. */
  push(job: SignatureJob, into: (Check | null)[], at: number): boolean {
    this.jobs.push(job);
    this.destinations.columns.push(into);
    this.destinations.places.push(at);
    this.asked++;
    this.bytes += job.signature.length + job.payload.length;
    if (this.jobs.length < this.batchJobs && this.bytes < BATCH_BYTES) return false;
    this.send();
    this.batchJobs = Math.min(this.batchJobs * 2, this.asked < LARGE_BATCHES_AFTER ? BATCH_JOBS : LARGE_BATCH_JOBS);
    return true;
  }

  flush(): void {
    if (this.jobs.length > 0) this.send();
  }

  drain(): Promise<void> {
    this.flush();
    return this.waitForSent();
  }

  waitForSent(signal?: AbortSignal): Promise<void> {
    return this.waitWhile(() => this.isChecking, signal);
  }

  /** Keeps one copy of each signer, however many batches bring it, and one of the answer that it gets again and again. */
  adopt(check: Check | null): Check | null {
    if (check?.status !== 'good') return check;
    const known = this.signers.get(check.signer.id);
    if (!known) this.signers.set(check.signer.id, check.signer);
    else if (known !== check.signer) check.signer = known;
    const first = this.firstChecks.get(check.signer);
    if (!first) this.firstChecks.set(check.signer, check);
    return first && first !== check && isSame(first, check) ? first : check;
  }

  private async waitWhile(isBusy: () => boolean, signal?: AbortSignal): Promise<void> {
    while (isBusy() && !this.failure) {
      signal?.throwIfAborted();
      await Promise.race(this.running);
    }
    if (this.failure) throw this.failure.error;
  }

  private send(): void {
    const [batch, { columns, places }, bytes] = [packBatch(this.jobs), this.destinations, this.bytes];
    [this.jobs, this.destinations, this.bytes] = [[], { columns: [], places: [] }, 0];
    this.bytesSent += bytes;
    this.bytesAhead += bytes;
    const run: Promise<void> = this.verifier
      .check(batch)
      .then((checks) => {
        if (checks.length !== places.length) throw new Error('A worker left signatures unanswered.');
        const adopted = new Map([...new Set(checks)].map((check) => [check, this.adopt(check)]));
        places.forEach((at, job) => (columns[job]![at] = adopted.get(checks[job]!)!));
        this.answered += checks.length;
        this.bytesAhead -= bytes;
        this.onAnswers();
      })
      .catch((error: unknown) => void (this.failure ??= { error }))
      .finally(() => this.running.delete(run));
    this.running.add(run);
  }
}
