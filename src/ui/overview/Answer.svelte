<script lang="ts">
  import type { Overview } from '../../views/overview.ts';
  import AnswerLabel from '../common/AnswerLabel.svelte';
  import Text from '../common/Text.svelte';
  import { useView } from '../common/view.svelte.ts';
  import Figures from './Figures.svelte';

  const { overview }: { overview: Overview } = $props();
  const errors = useView('causes', () => ['error' as const, 0]);

  function showCauses(): void {
    const heading = document.getElementById('causes-error');
    heading?.scrollIntoView();
    heading?.focus();
  }
</script>

<div class="stack">
  <div class="stack tight">
    <AnswerLabel of={overview} />
    <h2 id="answer" tabindex="-1" aria-live="polite"><Text text={overview.summary} /></h2>
    {#if overview.answer === 'passes'}
      <p>{overview.level.unproved}</p>
    {:else if overview.answer === 'unproven'}
      <p>Nothing was found to be wrong, but do not rely on this history yet.</p>
    {/if}
  </div>
  <Figures figures={overview.figures} />
  {#if errors.value?.total}<div><button onclick={showCauses}>See why, and what to do</button></div>{/if}
</div>

<style>
  h2 {
    max-width: 56rem;
    font-size: clamp(1.25rem, 3vw, 1.875rem);
    text-wrap: pretty;
  }
</style>
