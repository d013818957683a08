/** Keeps two pieces of work from changing the same thing at once. */
export interface Locks {
  /** `signal` ends the wait for the lock. */
  hold<Result>(name: string, work: () => Promise<Result>, signal?: AbortSignal): Promise<Result>;
  /** Does nothing if the lock is held. */
  ifFree(name: string, work: () => Promise<void>): Promise<void>;
}

/** Shared by all tabs. The browser releases the locks of a tab that closes or crashes. */
export class WebLocks implements Locks {
  async hold<Result>(name: string, work: () => Promise<Result>, signal?: AbortSignal): Promise<Result> {
    return navigator.locks.request(`sigtrail-${name}`, { signal }, work);
  }

  async ifFree(name: string, work: () => Promise<void>): Promise<void> {
    await navigator.locks.request(`sigtrail-${name}`, { ifAvailable: true }, (lock) => lock && work());
  }
}

/** For a store in memory, which no other tab can see. */
export class LocalLocks implements Locks {
  private readonly lastInLine = new Map<string, Promise<unknown>>();

  hold<Result>(name: string, work: () => Promise<Result>, signal?: AbortSignal): Promise<Result> {
    const result = (this.lastInLine.get(name) ?? Promise.resolve()).then(() => {
      signal?.throwIfAborted();
      return work();
    });
    const released = Promise.allSettled([result]).then(() => {
      if (this.lastInLine.get(name) === released) this.lastInLine.delete(name);
    });
    this.lastInLine.set(name, released);
    return result;
  }

  async ifFree(name: string, work: () => Promise<void>): Promise<void> {
    if (!this.lastInLine.has(name)) await this.hold(name, work);
  }
}
