<!-- A release and a tip are checked at once, and one answer for both would hide which of them holds. -->
<script lang="ts">
  import { BRANCHES, kindByName, TAGS } from '../../git/ref-kind.ts';
  import Text from '../common/Text.svelte';
  import VerdictBadge from '../common/VerdictBadge.svelte';
  import { useView } from '../common/view.svelte.ts';
  import { getWorkspace } from '../workspace.svelte.ts';

  const workspace = getWorkspace();
  const view = useView('namedVerdicts');
  const named = $derived(view.loading || workspace.settings.require !== 'tip' ? [] : (view.value ?? []));

  const labelOf = (ref: string): string =>
    kindByName(ref) === 'tag' ? `Release ${ref.slice(TAGS.length)}` : `Tip of ${ref.replace(BRANCHES, '')}`;
</script>

{#if named.length > 1}
  <ul class="plain row small" aria-label="What was checked">
    {#each named as { name, oid, verdict } (name)}
      <li class="row">
        <a href={workspace.href({ tab: 'commits', item: oid })}><Text text={labelOf(name)} /></a>
        <VerdictBadge {verdict} />
        <button class="small quiet" onclick={() => workspace.changeSettings({ refs: [name] })}>
          Check only this <span class="visually-hidden"><Text text={labelOf(name)} /></span>
        </button>
      </li>
    {/each}
  </ul>
{/if}

<style>
  ul {
    column-gap: var(--space-5);
  }
  li {
    gap: var(--space-2);
  }
</style>
