<script lang="ts">
  import type { Cause } from '../../advice/causes.ts';
  import type { CauseKind } from '../../views/guidance.ts';
  import FailureNotice from '../common/FailureNotice.svelte';
  import { useView } from '../common/view.svelte.ts';
  import CauseItem from './CauseItem.svelte';

  const PAGE = 6;

  const { kind, heading }: { kind: CauseKind; heading: string } = $props();

  let limit = $state(PAGE);
  const view = useView('causesOfKind', () => [kind, limit]);

  const isAlike = (one: Cause, other: Cause | undefined): boolean =>
    one.kind === 'verdict' &&
    other?.kind === 'verdict' &&
    one.reason === other.reason &&
    one.everListed === other.everListed;
</script>

<FailureNotice failure={view.failure} />
{#if view.value?.total}
  <section class="stack tight" aria-labelledby="causes-{kind}">
    <h2 id="causes-{kind}">{heading}</h2>
    <ul class="card plain">
      {#each view.value.causes as cause, at (cause.id)}<CauseItem
          {cause}
          isRepeat={isAlike(cause, view.value.causes[at - 1])}
        />{/each}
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
