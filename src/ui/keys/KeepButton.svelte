<!-- The one step by which a key that the auditor did not bring becomes their own. -->
<script lang="ts">
  import type { AuditorKey } from '../../trust/keys/auditor-key.ts';
  import FailureNotice from '../common/FailureNotice.svelte';
  import { Task } from '../common/task.svelte.ts';
  import { getWorkspace } from '../workspace.svelte.ts';
  import { keepFocusNear } from './keep-focus.ts';
  import { addKeys, adopted } from './key-store.ts';
  import ScopeField from './ScopeField.svelte';

  const { keys, label, onkept }: { keys: AuditorKey[]; label: string; onkept?: () => void } = $props();
  const workspace = getWorkspace();
  const task = new Task();

  let repository = $state(workspace.repository?.id ?? null);

  async function keep({ currentTarget }: { currentTarget: HTMLElement }): Promise<void> {
    keepFocusNear(currentTarget);
    const done = onkept;
    const own = keys.map((key) => adopted(key, repository));
    if (await task.run(() => addKeys(workspace, own))) done?.();
  }
</script>

<div class="row">
  <ScopeField bind:repository />
  <button onclick={keep}>{label}</button>
</div>
<FailureNotice failure={task.failure} />

<style>
  .row {
    align-items: end;
  }
</style>
