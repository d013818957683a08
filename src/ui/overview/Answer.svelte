<script lang="ts">
  import { headlineOf } from '../../audit/headline.ts';
  import { count, listed } from '../../base/wording.ts';
  import { shortRef } from '../../git/ref-kind.ts';
  import type { Guidance } from '../../views/guidance.ts';
  import type { Overview } from '../../views/overview.ts';
  import AnswerLabel from '../common/AnswerLabel.svelte';
  import Text from '../common/Text.svelte';
  import { getWorkspace } from '../workspace.svelte.ts';
  import Figures from './Figures.svelte';

  const { overview, failing }: { overview: Overview; failing: Guidance['failing'] } = $props();
  const workspace = getWorkspace();

  const failingRefs = $derived.by(() => {
    if (!failing) return null;
    const others = failing.total - failing.refs.length;
    return listed([...failing.refs.map(shortRef), ...(others > 0 ? [count(others, 'other ref')] : [])]);
  });
</script>

<div class="stack">
  <div class="stack tight">
    <AnswerLabel of={overview} />
    <h2 id="answer" tabindex="-1" aria-live="polite"><Text text={headlineOf(overview)} /></h2>
    {#if overview.answer === 'passes'}
      <p>{overview.level.unproved}</p>
    {:else if overview.answer === 'unproven'}
      <p>Nothing was found to be wrong, but do not rely on this history yet.</p>
    {/if}
    {#if failingRefs}<p>
        Of the refs in scope, only <Text text={failingRefs} />
        {failing?.total === 1 ? 'fails' : 'fail'}.
      </p>{/if}
  </div>
  <Figures figures={overview.figures} />
  {#if overview.result === 'pass' && overview.onlyTag && !workspace.visit?.files}
    <p>
      <a href={workspace.href({ tab: 'tags', item: overview.onlyTag, params: { check: 'download' } })}>
        Compare a download with this release
      </a>
    </p>
  {/if}
</div>

<style>
  h2 {
    max-width: 56rem;
    font-size: clamp(1.25rem, 3vw, 1.875rem);
    text-wrap: pretty;
  }
</style>
