// The only place that creates workers, so that a build can supply them in another way.
import script from '../../workers/audit.ts?worker&url';

/**
 * WebKit serves a script that it has seen from its memory, and that worker's imports then miss the service worker and
 * fail offline. The service worker ignores the query.
 */
function spawn(name: string): Worker {
  const query = navigator.serviceWorker?.controller ? `?${crypto.randomUUID()}` : '';
  return new Worker(script + query, { type: 'module', name });
}

export function spawnRepositoryWorker(): Worker {
  return spawn('repository');
}

export function spawnVerifyWorker(): Worker {
  return spawn('verify');
}
