<script lang="ts">
  import { lookOf } from '../common/AnswerLabel.svelte';
  import FailureNotice from '../common/FailureNotice.svelte';
  import { useView } from '../common/view.svelte.ts';
  import Lazy from '../shell/Lazy.svelte';
  import { PARTS } from '../shell/panels.ts';
  import { getWorkspace } from '../workspace.svelte.ts';
  import Answer from './Answer.svelte';
  import Basis from './Basis.svelte';
  import CauseList from './CauseList.svelte';
  import ChangesSince from './ChangesSince.svelte';
  import CoverageChart from './CoverageChart.svelte';

  const workspace = getWorkspace();
  const view = useView('overview');
  const overview = $derived(view.value);
</script>

<FailureNotice failure={view.failure} />
{#if overview}
  <div class="stack loose">
    <div class="stack">
      <section class="card answer" style:border-top-color={lookOf(overview).tone} aria-labelledby="answer">
        <Answer {overview} />
        <Basis {overview} />
      </section>
      {#if overview.changes}<ChangesSince changes={overview.changes} />{/if}
    </div>

    {#if overview.chain?.found}
      <section class="stack tight" aria-labelledby="chain">
        <div class="row spread">
          <h2 id="chain">The chain of trust</h2>
          <a class="small" href={workspace.href({ tab: 'chain' })}>The root, its checklist and pinning</a>
        </div>
        <div class="card"><Lazy load={PARTS.lanesPicture} props={{ of: 'chain' }} /></div>
      </section>
    {/if}

    <CauseList severity="error" heading="Why it does not pass" />
    <CauseList severity="warning" heading="Worth a look" />
    <CoverageChart />
  </div>
{/if}

<style>
  .answer {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: var(--space-5);
    border-top-width: 4px;
  }
</style>
