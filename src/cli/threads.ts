import { on } from 'node:events';
import { availableParallelism, constants, setPriority } from 'node:os';
import { type MessagePort, Worker } from 'node:worker_threads';
import { messageOf, SigtrailError } from '../base/errors.ts';
import type { Oid } from '../git/repository.ts';
import { type Batch, LocalVerifier, type Verifier } from '../signatures/batch.ts';
import type { Check } from '../signatures/check.ts';
import type { KeyItem } from '../signatures/key-item.ts';
import { type PoolMember, VerifierPool } from '../signatures/pool.ts';
import { SharedVerifier } from '../signatures/shared-verifier.ts';
import type { ReadAheadJob } from './read-ahead.ts';

type Request = { id: number } & ({ keys: readonly KeyItem[] } | { batch: Batch });
type Answer = { id: number } & ({ checks: Check[] } | { error: string });

function answerRequests(port: MessagePort): void {
  const verifier = new LocalVerifier();
  port.on('message', (request: Request) => {
    const work = 'keys' in request ? verifier.useKeys(request.keys).then(() => []) : verifier.check(request.batch);
    void work
      .then(
        (checks): Answer => ({ id: request.id, checks }),
        (error): Answer => ({ id: request.id, error: messageOf(error) }),
      )
      .then((answer) => port.postMessage(answer));
  });
}

class VerifyThread implements PoolMember {
  private readonly waiting = new Map<number, (answer: Answer) => void>();
  private lastId = 0;
  private death: string | null = null;

  constructor(private readonly worker: Worker) {
    this.worker.on('message', (answer: Answer) => this.waiting.get(answer.id)?.(answer));
    this.worker.on('error', (error) => this.die(messageOf(error)));
    this.worker.on('exit', () => this.die('it ended early'));
  }

  async useKeys(keys: readonly KeyItem[]): Promise<void> {
    await this.ask({ id: ++this.lastId, keys }, []);
  }

  check(batch: Batch): Promise<Check[]> {
    return this.ask({ id: ++this.lastId, batch }, [batch.bytes.buffer, batch.ends.buffer]);
  }

  private async ask(request: Request, transfer: ArrayBuffer[]): Promise<Check[]> {
    const answer = await new Promise<Answer>((settle) => {
      if (this.death !== null) return settle({ id: request.id, error: this.death });
      this.waiting.set(request.id, settle);
      this.worker.postMessage(request, transfer);
    });
    this.waiting.delete(request.id);
    if ('error' in answer) throw new SigtrailError('worker-crashed', `A verify thread failed: ${answer.error}.`);
    return answer.checks;
  }

  private die(cause: string): void {
    const error = (this.death ??= cause);
    for (const [id, settle] of this.waiting) settle({ id, error });
  }
}

export interface Threads {
  verifier: Verifier;
  /** Starts one that reads ahead, and ends with the others at the latest. Absent where there is no core for it. */
  start?(job: ReadAheadJob): Worker;
}

/** For a thread that the audit never waits for. Elsewhere than on Linux, this would slow the whole process. */
function giveWay(): void {
  try {
    if (process.platform === 'linux') setPriority(constants.priority.PRIORITY_LOW);
  } catch {
    // A sandbox may forbid it.
  }
}

/** What a thread does: its job if it was given one, and else checking signatures. */
export async function runThread(port: MessagePort, job: ReadAheadJob | undefined): Promise<void> {
  if (!job) return answerRequests(port);
  giveWay();
  const lists = on(port, 'message') as AsyncIterable<[Oid[] | null]>;
  await (await import('./read-ahead.ts')).readAhead(job, lists, (trees) => port.postMessage(trees));
}

/** Runs `work` with a thread on every core. `script` must call `runThread` when it is loaded as one. */
export async function withThreads<T>(script: URL, work: (threads: Threads) => Promise<T>): Promise<T> {
  const width = Number(process.env.SIGTRAIL_THREADS || availableParallelism());
  if (!(width >= 1)) return work({ verifier: new LocalVerifier() });
  const workers: Worker[] = [];
  const start = (workerData?: ReadAheadJob): Worker => {
    workers.push(new Worker(script, { workerData }));
    return workers.at(-1)!;
  };
  const poolOf = (threads: number): VerifierPool => new VerifierPool(threads, () => new VerifyThread(start()));
  const verifier = process.env.SIGTRAIL_THREADS ? poolOf(width) : new SharedVerifier(poolOf(width - 1));
  try {
    return await work({ verifier, ...(width > 1 && { start }) });
  } finally {
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}
