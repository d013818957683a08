<script lang="ts">
  import type { Severity } from '../../base/finding.ts';
  import FailureNotice from '../common/FailureNotice.svelte';
  import { useView } from '../common/view.svelte.ts';
  import CauseItem from './CauseItem.svelte';

  const PAGE = 6;

  const { severity, heading }: { severity: Severity; heading: string } = $props();

  let limit = $state(PAGE);
  const view = useView('causes', () => [severity, limit]);
</script>

<FailureNotice failure={view.failure} />
{#if view.value?.total}
  <section class="stack tight" aria-labelledby="causes-{severity}">
    <h2 id="causes-{severity}">{heading}</h2>
    <ul class="card plain">
      {#each view.value.causes as cause (cause.id)}<CauseItem {cause} />{/each}
    </ul>
    {#if view.value.total > limit}
      <div><button onclick={() => (limit += PAGE)}>Show more ({view.value.total - limit} left)</button></div>
    {/if}
  </section>
{/if}

<style>
  ul {
    padding: 0;
  }
</style>
