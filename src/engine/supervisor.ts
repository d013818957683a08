import { SigtrailError } from '../base/errors.ts';
import type { Control } from '../base/progress.ts';
import { MemoryDatabase } from '../storage/memory-database.ts';
import { WorkerSet, type Service, type WorkEvent } from './worker-set.ts';
import type { JobId } from './repository-service.ts';

/** How long cancelled work may take to stop before its workers are replaced. The caller does not wait for this. */
const GRACE_MILLISECONDS = 1000;

/** Why a set of workers ends when it is only being replaced. The calls that were under way are made again. */
const REPLACED = new Error('The workers were replaced.');

function cancelled(): SigtrailError {
  return new SigtrailError('cancelled', 'Cancelled.');
}

export interface JobControl extends Control {
  /** Stops the job as `signal` does, but lets it take its time, so that what the workers hold is kept. */
  superseded?: AbortSignal;
}

/** Keeps a working set of workers at hand, and turns calls to it into work that can be watched and cancelled. */
export class Supervisor {
  private current: WorkerSet | null = null;
  private lastJob: JobId = 0;
  private readonly watchers = new Map<JobId, Control['onProgress']>();
  private readonly memory = new MemoryDatabase();
  private paused: Promise<unknown> | null = null;

  constructor(
    private readonly guest: boolean,
    private readonly onStoreChange: (durable: boolean) => void,
  ) {}

  get workerSet(): WorkerSet {
    if (this.current && !this.current.ending) return this.current;
    try {
      this.current = new WorkerSet({ guest: this.guest, memory: this.memory, onEvent: (event) => this.hear(event) });
    } catch {
      throw new SigtrailError(
        'worker-crashed',
        'This browser does not let sigtrail start its background workers.',
        'Open the page over https, from localhost, or as the single file, in a current browser.',
      );
    }
    return this.current;
  }

  async call<Result>(work: (service: Service, workerSet: WorkerSet) => Promise<Result>): Promise<Result> {
    for (;;) {
      while (this.paused) await this.paused;
      const { workerSet } = this;
      try {
        return await workerSet.call((service) => work(service, workerSet));
      } catch (error) {
        if (error !== REPLACED) throw error;
      }
    }
  }

  /** Ends the workers now. Their calls are made again, by new ones, once `resumed` has settled. */
  pause(resumed: Promise<unknown>): void {
    this.paused = resumed.then(() => (this.paused = null));
    this.current?.end(REPLACED);
  }

  async job<Result>(
    { onProgress, signal, superseded }: JobControl,
    work: (service: Service, job: JobId, workerSet: WorkerSet) => Promise<Result>,
  ): Promise<Result> {
    const stop = AbortSignal.any([signal, superseded].filter((given) => given !== undefined));
    const job = ++this.lastJob;
    const running = this.call((service, workerSet) =>
      stop.aborted ? Promise.reject(cancelled()) : work(service, job, workerSet),
    );
    const { promise: stopped, onStop } = this.stopper(job, running, signal);
    this.watchers.set(job, onProgress);
    stop.addEventListener('abort', onStop);
    try {
      return await Promise.race([running, stopped]);
    } finally {
      this.watchers.delete(job);
      stop.removeEventListener('abort', onStop);
    }
  }

  private stopper(
    job: JobId,
    running: Promise<unknown>,
    signal: AbortSignal | undefined,
  ): { promise: Promise<never>; onStop: () => void } {
    let reject: (reason: unknown) => void;
    const promise = new Promise<never>((_resolve, rejectPromise) => (reject = rejectPromise));
    const onStop = (): void => {
      reject(cancelled());
      const workerSet = this.current;
      workerSet?.call((service) => service.cancel(job)).catch(() => undefined);
      if (!signal?.aborted) return;
      const timer = setTimeout(() => workerSet?.end(REPLACED), GRACE_MILLISECONDS);
      void Promise.allSettled([running]).then(() => clearTimeout(timer));
    };
    return { promise, onStop };
  }

  private hear(event: WorkEvent): void {
    if (event.kind === 'progress') this.watchers.get(event.job)?.(event.progress);
    else this.onStoreChange(event.durable);
  }
}
