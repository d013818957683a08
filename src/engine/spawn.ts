/** The only place that creates workers, so that a build can supply them in another way. */
export function spawnRepositoryWorker(): Worker {
  return new Worker(new URL('../../workers/audit.ts', import.meta.url), { type: 'module', name: 'repository' });
}

export function spawnVerifyWorker(): Worker {
  return new Worker(new URL('../../workers/audit.ts', import.meta.url), { type: 'module', name: 'verify' });
}
