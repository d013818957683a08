import { availableParallelism } from 'node:os';
import { type MessagePort, Worker } from 'node:worker_threads';
import { messageOf, SigtrailError } from '../base/errors.ts';
import { type Batch, LocalVerifier, type Verifier } from '../signatures/batch.ts';
import type { Check } from '../signatures/check.ts';
import type { KeyItem } from '../signatures/key-item.ts';
import { LocalFirstVerifier, type PoolMember, VerifierPool } from '../signatures/pool.ts';

type Request = { id: number } & ({ keys: readonly KeyItem[] } | { batch: Batch });
type Answer = { id: number } & ({ checks: Check[] } | { error: string });

/** The body of a verify thread. */
export function answerRequests(port: MessagePort): void {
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
  readonly worker: Worker;
  private readonly waiting = new Map<number, (answer: Answer) => void>();
  private lastId = 0;
  private death: string | null = null;

  constructor(script: URL) {
    this.worker = new Worker(script);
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

/** Runs `work` with a verifier on every core. `script` must call `answerRequests` when it is loaded as a thread. */
export async function withThreads<T>(script: URL, work: (verifier: Verifier) => Promise<T>): Promise<T> {
  const width = Number(process.env.SIGTRAIL_THREADS || availableParallelism());
  if (!(width >= 1)) return work(new LocalVerifier());
  const threads: VerifyThread[] = [];
  const pool = new VerifierPool(width, () => {
    threads.push(new VerifyThread(script));
    return threads.at(-1)!;
  });
  try {
    return await work(process.env.SIGTRAIL_THREADS ? pool : new LocalFirstVerifier(pool));
  } finally {
    await Promise.all(threads.map(({ worker }) => worker.terminate()));
  }
}
