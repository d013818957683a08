<script lang="ts">
  import { grouped } from '../../base/wording.ts';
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
    return inBytes ? byteSize(value) : grouped(value);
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
    <!-- Without a total the bar stays still: drawing an animated one takes time from the audit. -->
    <progress aria-label={label} value={progress?.total ? progress.done : 0} max={progress?.total || 1}></progress>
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
