<!-- What can be done with one of the auditor's own keys. -->
<script lang="ts">
  import { tick } from 'svelte';
  import type { StoredKey } from '../../engine/engine.ts';
  import FailureNotice from '../common/FailureNotice.svelte';
  import { Task } from '../common/task.svelte.ts';
  import { getWorkspace } from '../workspace.svelte.ts';
  import { type Choices, choicesOf, keyFrom } from './choices.ts';
  import { exportKey } from './key-files.ts';
  import { changeKey, removeKey, slotOf } from './key-store.ts';
  import KeyChoices from './KeyChoices.svelte';

  /** `ongone` is called when the entry has left its place in the list, and the focus with it. */
  const { key, ongone }: { key: StoredKey; ongone: () => void } = $props();
  const workspace = getWorkspace();
  const task = new Task();

  let choices = $state<Choices | null>(null);
  let removing = $state(false);
  let box: HTMLElement;

  async function show(form: Choices | null, question = false): Promise<void> {
    [choices, removing] = [form, question];
    await tick();
    box.querySelector<HTMLElement>('input:checked, select, button')?.focus();
  }

  async function change(after: StoredKey): Promise<void> {
    const moves = slotOf(after) !== slotOf(key);
    if (!(await task.run(() => changeKey(workspace, key, after)))) return;
    if (moves) ongone();
    else await show(null);
  }

  function save(event: SubmitEvent): void {
    event.preventDefault();
    void change(keyFrom(key.item, choices!));
  }

  async function remove(): Promise<void> {
    if (await task.run(() => removeKey(workspace, key))) ongone();
  }
</script>

<div class="stack" bind:this={box}>
  {#if choices}
    <form class="stack" onsubmit={save}>
      <KeyChoices bind:choices items={[key.item]} />
      <div class="row">
        <button class="primary">Save</button>
        <button type="button" onclick={() => show(null)}>Cancel</button>
      </div>
    </form>
  {:else if removing}
    <p role="alert">
      {key.role === 'revoked'
        ? 'Remove this revocation? The signatures that it voids may count again.'
        : 'Remove this key? A repository’s own chain of trust may still authorise it; revoking it prevents that.'}
    </p>
    <div class="row">
      <button onclick={() => show(null)}>Keep it</button>
      <button class="danger" onclick={remove}>Yes, remove</button>
    </div>
  {:else}
    <div class="row">
      <button onclick={() => show(choicesOf(key))}>Change</button>
      <button onclick={() => exportKey(key.item)}>Export</button>
      {#if key.role !== 'revoked'}
        <button class="danger" onclick={() => change({ ...key, role: 'revoked' })}>Revoke</button>
      {/if}
      <button class="danger" onclick={() => show(null, true)}>Remove</button>
    </div>
  {/if}
  <FailureNotice failure={task.failure} />
</div>
