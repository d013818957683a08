import { type Endpoint, expose, transferHandlers } from 'comlink';
import { type Failure, SigtrailError, toFailure } from '../base/errors.ts';

/** Makes whatever is thrown behind a worker's port arrive as a `SigtrailError`, with its code and hint. */
export function carryFailures(): void {
  transferHandlers.set('throw', {
    canHandle: transferHandlers.get('throw')!.canHandle,
    serialize: ({ value }: { value: unknown }): [Failure, Transferable[]] => [toFailure(value), []],
    deserialize({ code, message, hint }: Failure): never {
      throw new SigtrailError(code, message, hint);
    },
  } as never);
}

/** What every worker offers beside its own job. */
export interface Mortal {
  /** Takes a lock for life: a worker that the browser kills sends no event, but its locks come free. */
  holdForLife(name: string): Promise<void>;
}

export function holdForLife(name: string): Promise<void> {
  return new Promise((held, refused) => {
    navigator.locks.request(name, () => new Promise(() => held())).catch(refused);
  });
}

/** `endpoint` is the worker's own scope unless another is given. */
export function serve(service: Mortal, endpoint?: Endpoint): void {
  carryFailures();
  expose(service, endpoint);
}
