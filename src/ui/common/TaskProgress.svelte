<script lang="ts">
  import type { Phase } from '../../base/progress.ts';
  import { byteSize } from './format.ts';
  import type { Task } from './task.svelte.ts';

  const PHASES: Record<Phase, string> = {
    downloading: 'Downloading',
    indexing: 'Unpacking objects',
    storing: 'Storing',
    reading: 'Reading the history',
    verifying: 'Checking signatures',
    judging: 'Following the chain of trust',
  };

  const { task, oncancel = () => task.cancel() }: { task: Task; oncancel?: () => void } = $props();

  const progress = $derived(task.progress);
  const label = $derived(progress ? PHASES[progress.phase] : 'Working');

  function amount(value: number): string {
    const inBytes = progress?.phase === 'downloading' || progress?.phase === 'storing';
    return inBytes ? byteSize(value) : value.toLocaleString('en-US');
  }
</script>

{#if task.busy}
  <div class="progress">
    <p>
      <strong role="status">{label}…</strong>
      {#if progress?.done}
        <span class="muted">{amount(progress.done)}{progress.total ? ` of ${amount(progress.total)}` : ''}</span>
      {/if}
    </p>
    <button type="button" onclick={oncancel}>Cancel</button>
    {#if progress?.total}
      <progress aria-label={label} value={progress.done} max={progress.total}></progress>
    {:else}
      <progress aria-label={label}></progress>
    {/if}
  </div>
{/if}

<style>
  .progress {
    display: grid;
    grid-template-columns: minmax(0, 1fr) auto;
    gap: 0 var(--space-4);
    align-items: center;
    font-variant-numeric: tabular-nums;
  }
  button {
    grid-row: span 2;
  }
</style>
