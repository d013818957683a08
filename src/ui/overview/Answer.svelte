<script lang="ts">
  import { count } from '../../base/wording.ts';
  import { type Verdict, VERDICTS } from '../../trust/ruling.ts';
  import type { Overview } from '../../views/overview.ts';
  import Icon from '../common/Icon.svelte';
  import VerdictBadge from '../common/VerdictBadge.svelte';
  import { useView } from '../common/view.svelte.ts';
  import { getWorkspace } from '../workspace.svelte.ts';

  const MEANINGS: Record<Verdict, string> = {
    trusted: 'good signature, and its key had authority',
    untrusted: 'good signature, but no authority',
    unverifiable: 'signed, but it cannot be checked',
    invalid: 'the signature does not match',
    unsigned: 'no signature at all',
  };

  const { overview }: { overview: Overview } = $props();
  const workspace = getWorkspace();
  const passed = $derived(overview.result === 'pass');
  const { verdicts, uncounted } = $derived(overview);
  const errors = useView('causes', () => ['error' as const, 0]);
  const aside = $derived(
    [
      uncounted.pinned > 0 &&
        (uncounted.pinned === 1 ? 'the pinned root' : `${count(uncounted.pinned, 'commit')} up to the pinned root`),
      uncounted.shiplog > 0 && `${count(uncounted.shiplog, 'commit')} of shiplog's, which its own policy judges`,
    ].filter(Boolean),
  );

  function showCauses(): void {
    const heading = document.getElementById('causes-error');
    heading?.scrollIntoView();
    heading?.focus();
  }
</script>

<div class="stack">
  <div class="stack tight">
    <p class="result">
      <Icon name={passed ? 'good' : 'error'} />
      {passed ? 'Pass' : 'Fail'}
      {#if passed && overview.chain?.pinned === false}<span class="proviso">
          <Icon name="warning" /> Root not pinned
        </span>{/if}
    </p>
    <h2 id="answer" aria-live="polite">{overview.summary}</h2>
  </div>
  <ul class="plain">
    {#each VERDICTS.filter((verdict) => verdicts[verdict] > 0) as verdict (verdict)}
      <li>
        <a href={workspace.href({ tab: 'commits', params: { verdict, counted: aside.length > 0 ? 'yes' : '' } })}>
          <VerdictBadge {verdict} /> <strong>{count(verdicts[verdict], 'commit')}</strong>
        </a>
        <p class="hint">{MEANINGS[verdict]}</p>
      </li>
    {/each}
  </ul>
  {#if aside.length > 0}<p class="hint">Not in these figures: {aside.join(', and ')}.</p>{/if}
  {#if errors.value?.total}<div><button onclick={showCauses}>See why, and what to do</button></div>{/if}
</div>

<style>
  .result {
    color: var(--tone);
    font-weight: 700;
    letter-spacing: 0.06em;
    text-transform: uppercase;
  }
  .proviso {
    margin-left: var(--space-3);
    color: var(--warn);
  }
  h2 {
    max-width: 56rem;
    font-size: clamp(1.375rem, 3vw, 2rem);
    text-wrap: pretty;
  }
  ul {
    display: flex;
    flex-wrap: wrap;
    gap: var(--space-3) var(--space-5);
  }
  a {
    color: inherit;
    text-decoration: none;
  }
  a:hover strong {
    text-decoration: underline;
  }
</style>
