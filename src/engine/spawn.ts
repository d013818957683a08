/** The only place that creates workers, so that a build can supply them in another way. */
export function spawnRepositoryWorker(): Worker {
  return new Worker(new URL('../../workers/repository.ts', import.meta.url), { type: 'module' });
}

export function spawnVerifyWorker(): Worker {
  return new Worker(new URL('../../workers/verify.ts', import.meta.url), { type: 'module' });
}
