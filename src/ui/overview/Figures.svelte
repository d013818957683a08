<!-- What counts first, and the rest apart. -->
<script lang="ts">
  import { apartText, type Figures } from '../../audit/figures.ts';
  import { count } from '../../base/wording.ts';
  import { type Verdict, VERDICTS } from '../../trust/ruling.ts';
  import VerdictBadge from '../common/VerdictBadge.svelte';
  import { getWorkspace } from '../workspace.svelte.ts';

  const MEANINGS: Record<Verdict, string> = {
    trusted: 'good signature, and its key had authority',
    untrusted: 'good signature, but no authority',
    unverifiable: 'signed, but it cannot be checked',
    invalid: 'it does not match, or is malformed',
    unsigned: 'no signature at all',
  };

  const { figures }: { figures: Figures } = $props();
  const workspace = getWorkspace();
  const { commits, tags } = $derived(figures.counted);
  const apart = $derived(apartText(figures));
</script>

<ul class="plain">
  {#each VERDICTS.filter((verdict) => commits[verdict] + tags[verdict] > 0) as verdict (verdict)}
    <li>
      <VerdictBadge {verdict} />
      {#if commits[verdict] > 0}
        <a href={workspace.href({ tab: 'commits', params: { verdict, counted: apart ? 'yes' : '' } })}>
          {count(commits[verdict], 'commit')}
        </a>{tags[verdict] > 0 ? ',' : ''}
      {/if}
      {#if tags[verdict] > 0}<a href={workspace.href({ tab: 'tags' })}>{count(tags[verdict], 'tag')}</a>{/if}
      <p class="hint">{MEANINGS[verdict]}</p>
    </li>
  {/each}
</ul>
{#if apart}<p class="hint">Not counted: {apart}.</p>{/if}

<style>
  ul {
    display: flex;
    flex-wrap: wrap;
    gap: var(--space-3) var(--space-5);
  }
  ul:not(:has(li)) {
    display: none;
  }
  a {
    color: inherit;
    font-weight: 700;
    text-decoration: none;
  }
  a:hover {
    text-decoration: underline;
  }
</style>
