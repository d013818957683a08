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
  import HowItSigns from './HowItSigns.svelte';
  import NextStep from './NextStep.svelte';

  const workspace = getWorkspace();
  const view = useView('overview');
  // Asked apart, so that the answer does not wait for the advice.
  const advice = useView('guidance');
  const overview = $derived(view.value);
  const guidance = $derived(advice.value);
</script>

<FailureNotice failure={view.failure ?? advice.failure} />
{#if overview}
  {@const { answer } = overview}
  <div class="stack loose">
    <div class="stack">
      <section class="card answer" style:border-top-color={lookOf(overview).tone} aria-labelledby="answer">
        <Answer {overview} failing={guidance?.failing ?? null} />
        {#if guidance && !workspace.guest}<NextStep
            toConfirm={guidance.toConfirm}
            isUnproven={answer === 'unproven'}
          />{/if}
        {#if answer === 'passes'}<div class="rests"><Basis {overview} /></div>{/if}
      </section>
      {#if overview.changes}<ChangesSince changes={overview.changes} />{/if}
    </div>

    <CauseList kind="problems" heading="What is wrong" />
    {#if guidance}<HowItSigns {guidance} wantsAdvice={answer === 'unproven'} />{/if}
    <CauseList kind="lacks" heading="What is lacking" />
    {#if answer !== 'passes'}<div class="card"><Basis {overview} /></div>{/if}

    {#if overview.chain?.hasKeys}
      <section class="stack tight" aria-labelledby="chain">
        <div class="row spread">
          <h2 id="chain">The chain of trust</h2>
          <a class="small" href={workspace.href({ tab: 'chain' })}>The root, its checklist and pinning</a>
        </div>
        <div class="card"><Lazy load={PARTS.lanesPicture} props={{ of: 'chain' }} /></div>
      </section>
    {/if}

    <CauseList kind="warnings" heading="Worth a look" />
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
  .rests {
    padding-top: var(--space-5);
    border-top: 1px solid var(--border);
  }
</style>
