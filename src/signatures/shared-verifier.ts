import { nextTask } from '../base/pace.ts';
import { type Batch, type BatchChecker, LocalVerifier, type Verifier } from './batch.ts';
import type { Check } from './check.ts';
import type { KeyItem } from './key-item.ts';
import type { VerifierPool } from './pool.ts';

/** Divided by the cores. A worker must load and warm up a format's code, which takes as long as these checks do. */
const LOCAL_SIGNATURES = 8000;
/** A thread that comes back to a task this soon has nothing else to do. */
const IDLE_WITHIN_MILLISECONDS = 2;

interface Waiting {
  batch: Batch;
  settle(answer: Promise<Check[]>): void;
}

/**
 * Shares checking between this thread and a pool with a worker for each other core. One more worker would cost time and
 * memory to do what this thread can do whenever it waits.
 */
export class SharedVerifier implements Verifier {
  readonly width: number;
  private readonly local = new LocalVerifier();
  private readonly waiting: Waiting[] = [];
  private isHelping = false;
  private signatures = 0;

  constructor(private readonly pool: VerifierPool) {
    this.width = pool.width + 1;
  }

  async useKeys(keys: readonly KeyItem[]): Promise<void> {
    await Promise.all([this.local.useKeys(keys), this.pool.useKeys(keys)]);
    this.deal();
  }

  /** In this thread alone, until there has been enough work to pay for starting others. */
  check(batch: Batch): Promise<Check[]> {
    this.signatures += batch.ends.length / 2;
    if (!this.pool.hasStarted && this.signatures * this.width <= LOCAL_SIGNATURES) return this.local.check(batch);
    // The count starts again, for when the pool has ended its workers.
    this.signatures = 0;
    return this.share(batch);
  }

  /** For a caller that knows that there is enough work. */
  get atOnce(): BatchChecker {
    return { width: this.width, check: (batch) => this.share(batch) };
  }

  private share(batch: Batch): Promise<Check[]> {
    if (this.pool.width === 0) return this.local.check(batch);
    return new Promise((settle) => {
      this.waiting.push({ batch, settle });
      this.deal();
      if (!this.isHelping) void this.help();
    });
  }

  /** Each worker gets as many batches as stay here, so that all run out together. */
  private deal(): void {
    while (this.pool.leastLoad < this.waiting.length) {
      const { batch, settle } = this.waiting.shift()!;
      settle(this.pool.check(batch).finally(() => this.deal()));
    }
  }

  /** The thread's other work goes first, since no worker can take that over. */
  private async help(): Promise<void> {
    this.isHelping = true;
    while (this.waiting.length > 0) {
      const asked = performance.now();
      await nextTask();
      const next = performance.now() - asked < IDLE_WITHIN_MILLISECONDS && this.waiting.shift();
      if (!next) continue;
      const answer = this.local.check(next.batch);
      next.settle(answer);
      await Promise.allSettled([answer]);
    }
    this.isHelping = false;
  }
}
