<!-- The chain of trust, or the shiplog roster: keys as lanes over time. The traced commit is part of the address. -->
<script lang="ts">
  import type { LineageName } from '../../views/lineage.ts';
  import CommitLink from '../common/CommitLink.svelte';
  import FailureNotice from '../common/FailureNotice.svelte';
  import Notice from '../common/Notice.svelte';
  import Text from '../common/Text.svelte';
  import { useView } from '../common/view.svelte.ts';
  import { getWorkspace } from '../workspace.svelte.ts';
  import LanesChart from './LanesChart.svelte';
  import LanesTable from './LanesTable.svelte';
  import PathSteps from './PathSteps.svelte';

  const MOST_BREAKS = 5;

  const { of }: { of: LineageName } = $props();
  const workspace = getWorkspace();
  const traced = $derived(workspace.route.params.trace ?? null);
  const lanes = useView('lanes', () => [of, Number(workspace.route.params.periods) || 0]);
  const tracing = useView('trustPath', () => (traced === null ? null : [traced, of]));
  const path = $derived(traced === null ? [] : (tracing.value ?? []));
  const breaks = $derived(lanes.value?.epochs.flatMap((epoch) => epoch.breaks) ?? []);
  const breakCount = $derived(lanes.value?.epochs.reduce((total, epoch) => total + epoch.breakCount, 0) ?? 0);
  let asTable = $state(false);

  const change = (params: Record<string, string>): void =>
    workspace.go({ params: { ...workspace.route.params, ...params } });
</script>

<FailureNotice failure={lanes.failure} />
{#if lanes.value?.lanes.length}
  {@const { page, pageCount, epochs, epochCount } = lanes.value}
  <div class="stack">
    <LanesChart
      lanes={lanes.value}
      label={of === 'chain' ? 'The chain of trust' : 'The roster over time'}
      {path}
      onchoose={(oid) => change({ trace: oid === traced ? '' : oid })}
    />
    {#if pageCount > 1}
      <div class="row">
        <button class="small" disabled={page === 0} onclick={() => change({ periods: String(page - 1) })}>
          Earlier
        </button>
        <span>Periods {epochs[0]!.number} to {epochs.at(-1)!.number} of {epochCount}</span>
        <button class="small" disabled={page === pageCount - 1} onclick={() => change({ periods: String(page + 1) })}>
          Later
        </button>
      </div>
    {/if}
    <ul class="plain row legend hint" aria-hidden="true">
      <li><i class="line"></i>listed</li>
      <li><i class="dot"></i>signed the change</li>
      <li><i class="ring">+</i>admitted</li>
      <li><i class="ring removed">−</i>removed or retired</li>
      <li>✓ trusted, ✕ not trusted{of === 'chain' ? ', of the commits that count' : ''}</li>
    </ul>
    <div aria-live="polite" hidden={path.length === 0}>
      {#if path.length > 0}<PathSteps {path} />{/if}
    </div>
    {#if breaks.length > 0}
      <Notice tone="error">
        <p><strong>Where it is broken</strong></p>
        {#each breaks.slice(0, MOST_BREAKS) as { oid, message }, position (position)}
          <p><CommitLink {oid} /> <Text text={message} /></p>
        {/each}
        {#if breakCount > MOST_BREAKS}<p>The findings list {breakCount - MOST_BREAKS} more.</p>{/if}
      </Notice>
    {/if}
    <details bind:open={asTable}>
      <summary class="small">The same as a table</summary>
      {#if asTable}<div class="stack"><LanesTable lanes={lanes.value} /></div>{/if}
    </details>
  </div>
{:else if lanes.value !== undefined}
  <p class="muted">
    {of === 'chain' ? 'No key has authority from the repository itself' : 'No roster came into force'}, so there is
    nothing to draw.
  </p>
{/if}

<style>
  .legend {
    gap: var(--space-1) var(--space-4);
  }
  li {
    display: flex;
    align-items: center;
    gap: 0.4em;
  }
  .line {
    width: 1.5em;
    border-top: 4px solid var(--good);
  }
  .dot,
  .ring {
    width: 0.85em;
    height: 0.85em;
    border-radius: 50%;
    background: var(--text);
  }
  .ring {
    display: grid;
    place-content: center;
    width: 1.2em;
    height: 1.2em;
    border: 2px solid;
    background: none;
    color: var(--good);
    font: 700 1em / 0 var(--font);
  }
  .removed {
    color: var(--warn);
  }
</style>
