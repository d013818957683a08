<script lang="ts">
  import FailureNotice from '../common/FailureNotice.svelte';
  import Text from '../common/Text.svelte';
  import { useView } from '../common/view.svelte.ts';

  const { oid }: { oid: string } = $props();
  const views = useView('forgeViews', (): [string] => [oid]);
</script>

<FailureNotice failure={views.failure} />
{#if views.value}
  <section class="stack tight" aria-labelledby="forge-views">
    <h3 id="forge-views">Why does the forge say something else? <span class="chip">Prediction</span></h3>
    <p class="hint">
      What each would say, going by its documentation or source. No forge was asked. {views.value.assumption}
    </p>
    <dl>
      {#each views.value.predictions as { judge, says, accepts, because, differs } (judge)}
        <div>
          <dt>{judge}</dt>
          <dd>
            <strong class:accepts>{says}</strong>
            {#if differs}<span class="chip differs">Differs from sigtrail</span>{/if}
            <p class="small"><Text text={because} /></p>
          </dd>
        </div>
      {/each}
    </dl>
  </section>
{/if}

<style>
  dl,
  dd {
    margin: 0;
  }
  dl > div {
    display: flex;
    flex-wrap: wrap;
    gap: var(--space-1) var(--space-3);
    padding-block: var(--space-2);
    border-top: 1px solid var(--border);
  }
  dt {
    flex: 0 0 11rem;
    color: var(--muted);
  }
  dd {
    flex: 1 1 16rem;
    min-width: 0;
  }
  .accepts {
    color: var(--good);
  }
  .differs {
    color: var(--warn);
    background: var(--warn-bg);
  }
</style>
