// The only place that creates workers, so that a build can supply them in another way.
import script from '../../workers/audit.ts?worker&url';

declare global {
  interface Window {
    /** Started by the page's HTML (scripts/build/early-worker.ts), unless that was refused or the worker has failed. */
    earlyWorker?: Worker;
  }
}

/**
 * WebKit serves a script that it has seen from its memory, and that worker's imports then miss the service worker and
 * fail offline. The service worker ignores the query.
 */
function spawn(name: string): Worker {
  const query = navigator.serviceWorker?.controller ? `?${crypto.randomUUID()}` : '';
  return new Worker(script + query, { type: 'module', name });
}

export function spawnRepositoryWorker(): Worker {
  const early = window.earlyWorker;
  delete window.earlyWorker;
  return early instanceof Worker ? early : spawn('repository');
}

export function spawnVerifyWorker(): Worker {
  return spawn('verify');
}
