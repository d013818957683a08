<script lang="ts">
  import type { Level } from '../../audit/level.ts';
  import type { Guidance } from '../../views/guidance.ts';
  import Text from '../common/Text.svelte';
  import Lazy from '../shell/Lazy.svelte';
  import { PARTS } from '../shell/panels.ts';
  import { getWorkspace } from '../workspace.svelte.ts';
  import LadderRung from './LadderRung.svelte';
  import { ask, questionOf, WHOLE_REPOSITORY } from './steps.ts';
  import SuggestionItem from './SuggestionItem.svelte';

  /** A signed release says more than a signed tip, which any later push replaces. */
  const MOST_TELLING: Level[] = ['commits', 'merges', 'tag', 'tip'];

  const { guidance, wantsAdvice }: { guidance: Guidance; wantsAdvice: boolean } = $props();
  const workspace = getWorkspace();
  const { practice, ladder, suggestions } = $derived(guidance);
  const { refs, range, require = 'commits' } = $derived(workspace.profile);

  let hasFingerprint = $state(false);

  const isWithinReach = ({ status, step, signers }: (typeof ladder)[number]): boolean =>
    signers.every(({ forge }) => forge === null) &&
    (status === 'holds' || (status === 'needs-trust' && Boolean(step?.root ?? step?.signers?.length)));
  const advised = $derived(
    wantsAdvice && MOST_TELLING.find((level) => ladder.some((rung) => rung.level === level && isWithinReach(rung))),
  );
</script>

<section class="stack tight" aria-labelledby="practice">
  <h2 id="practice">How this project signs</h2>
  <div class="card stack">
    {#if practice.length > 0}<p class="practice"><Text text={practice.join(' ')} /></p>{/if}
    <ol class="plain" aria-label="Levels, the strongest first">
      {#each ladder as rung (rung.level)}<LadderRung {rung} isAdvised={rung.level === advised} />{/each}
    </ol>
    {#if suggestions.length > 0}
      <ul class="plain stack tight" aria-label="Narrower questions">
        {#each suggestions as suggestion (suggestion.title)}<SuggestionItem {suggestion} />{/each}
      </ul>
    {/if}
    {#if wantsAdvice && !workspace.guest}
      <details class="small" bind:open={hasFingerprint}>
        <summary>I have a fingerprint from the project</summary>
        {#if hasFingerprint}<Lazy load={PARTS.fingerprintField} props={{}} />{/if}
      </details>
    {/if}
    <div class="row spread small">
      {#if refs.length > 0 || range || require !== 'commits'}
        <button class="small" onclick={() => ask(workspace, questionOf(WHOLE_REPOSITORY))}>
          Check the whole repository
        </button>
      {/if}
      {#if !workspace.guest}
        <p class="muted">Do you maintain it? <a href={workspace.href({ tab: 'adopt' })}>Set up signing</a></p>
      {/if}
    </div>
  </div>
</section>

<style>
  .practice {
    max-width: 56rem;
    font-size: var(--text-lg);
  }
  ol {
    border-bottom: 1px solid var(--border);
  }
  .row:not(:has(*)) {
    display: none;
  }
</style>
