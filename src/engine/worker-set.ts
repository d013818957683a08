import { expose, proxy, type Remote, transfer, wrap } from 'comlink';
import { SigtrailError } from '../base/errors.ts';
import type { Database } from '../storage/database.ts';
import type { RepositoryService, ServiceEvent } from './repository-service.ts';
import { spawnRepositoryWorker, spawnVerifyWorker } from './spawn.ts';
import type { VerifierRequest, VerifyService } from './verify-service.ts';
import { carryFailures, type Mortal } from './wire.ts';

/** Beyond this many, the one thread that reads objects cannot keep them busy. */
const MOST_VERIFIERS = 12;

export type Service = Remote<RepositoryService>;

export type WorkEvent = Exclude<ServiceEvent, VerifierRequest>;

export interface WorkerSetSetup {
  guest: boolean;
  /** It lives in the page, so that a visit without storage keeps its repositories and keys when a worker dies. */
  memory: Database;
  onEvent: (event: WorkEvent) => void;
}

function crashed(): SigtrailError {
  return new SigtrailError(
    'worker-crashed',
    'A background worker stopped, perhaps for lack of memory. What is stored is unharmed.',
    'Try again. If it keeps happening, close other tabs or reload the page.',
  );
}

function notLoaded(): SigtrailError {
  const hint = 'Check the connection, then reload the page.';
  return new SigtrailError('worker-crashed', "A background worker's code could not be loaded.", hint);
}

/** The repository worker and the verify workers. If one dies, all end, and a new set of workers takes over. */
export class WorkerSet {
  /** The verify workers have the ids that the repository worker gave them. */
  private readonly workers = new Map<number | 'repository', Worker>();
  private readonly waiting = new Set<(reason: unknown) => void>();
  private readonly service: Service;
  /** Why it ended; null while it works. */
  ending: Error | null = null;

  constructor({ guest, memory, onEvent }: WorkerSetSetup) {
    carryFailures();
    this.service = this.hire<RepositoryService>('repository', spawnRepositoryWorker());
    const verifiers = Math.min((navigator.hardwareConcurrency || 2) - 1, MOST_VERIFIERS);
    const toMemory = new MessageChannel();
    expose(memory, toMemory.port2);
    const hear = (event: ServiceEvent): void => {
      if (event.kind === 'start-verifier') this.startVerifier(event.id, event.port);
      else if (event.kind === 'end-verifier') this.dismiss(event.id);
      else onEvent(event);
    };
    void this.service.start(transfer({ guest, memory: toMemory.port1, verifiers }, [toMemory.port1]), proxy(hear));
  }

  /** Rejects, and does not hang, if the set of workers ends first. */
  call<Result>(work: (service: Service) => Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (this.ending) return reject(this.ending);
      this.waiting.add(reject);
      work(this.service)
        .then(resolve, reject)
        .finally(() => this.waiting.delete(reject));
    });
  }

  end(reason: Error): void {
    if (this.ending) return;
    this.ending = reason;
    for (const worker of this.workers.values()) worker.terminate();
    for (const reject of this.waiting) reject(reason);
  }

  private startVerifier(id: number, port: MessagePort): void {
    if (this.ending) return;
    try {
      void this.hire<VerifyService>(id, spawnVerifyWorker()).listen(transfer(port, [port]));
    } catch {
      // Batches are waiting at the port, and would wait for ever.
      this.end(crashed());
    }
  }

  private dismiss(id: number): void {
    this.workers.get(id)?.terminate();
    this.workers.delete(id);
  }

  private hire<Kind extends Mortal>(id: number | 'repository', worker: Worker): Remote<Kind> {
    this.workers.set(id, worker);
    const endAs = (reason: () => Error): void => void (this.workers.has(id) && this.end(reason()));
    const onDeath = (): void => endAs(crashed);
    // What a script throws comes with a message. A failure to load comes with none.
    worker.addEventListener('error', (event) => endAs('message' in event ? crashed : notLoaded));
    worker.addEventListener('messageerror', onDeath);
    const lock = `sigtrail-worker-${crypto.randomUUID()}`;
    const remote = wrap<Kind>(worker);
    (remote as Remote<Mortal>)
      .holdForLife(lock)
      .then(() => navigator.locks.request(lock, onDeath))
      // Where locks are denied, the events are all there is to go by.
      .catch(() => undefined);
    return remote;
  }
}
