import { readBlobsFor } from './blob-relay.ts';

/** The single-file build fills this in, and uses this module in place of `spawn.ts`. */
declare const WORKER_SCRIPT: string;

// A page opened from file:// can load a worker only from a Blob, and only as a classic script.
const url = URL.createObjectURL(new Blob([WORKER_SCRIPT], { type: 'text/javascript' }));

export function spawnRepositoryWorker(): Worker {
  const worker = new Worker(url, { name: 'repository' });
  readBlobsFor(worker);
  return worker;
}

export function spawnVerifyWorker(): Worker {
  return new Worker(url, { name: 'verify' });
}
