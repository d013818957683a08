import { type Failure, toFailure } from '../../base/errors.ts';
import type { ViewArgs, ViewName, ViewResult } from '../../views/index.ts';
import { getWorkspace } from '../workspace.svelte.ts';

export interface LiveView<Value> {
  /** Undefined until the first answer. The last answer stays while a new one is on its way. */
  readonly value: Value | undefined;
  readonly failure: Failure | null;
  readonly loading: boolean;
}

/**
 * Asks the finished audit, and asks again when another finishes or the arguments change; null arguments ask nothing.
 * Call it while a component is being set up.
 */
export function useView<Name extends ViewName>(
  name: Name,
  args?: () => [...ViewArgs<Name>] | null,
): LiveView<ViewResult<Name>> {
  const workspace = getWorkspace();
  let answer = $state.raw<Omit<LiveView<ViewResult<Name>>, 'loading'>>({ value: undefined, failure: null });
  let loading = $state(true);

  $effect(() => {
    const given = $state.snapshot(args ? args() : []) as ViewArgs<Name> | null;
    if (given === null || !workspace.ready) return;
    void workspace.audits;
    let current = true;
    const settle = (next: typeof answer): void => {
      if (current) [answer, loading] = [next, false];
    };
    loading = true;
    workspace.engine.view(name, ...given).then(
      (value) => settle({ value, failure: null }),
      (error) => settle({ value: undefined, failure: toFailure(error) }),
    );
    return () => (current = false);
  });

  return {
    get value() {
      return answer.value;
    },
    get failure() {
      return answer.failure;
    },
    get loading() {
      return loading;
    },
  };
}
