<!-- A keyring can hold thousands of keys, so they are drawn a page at a time. -->
<script lang="ts" generics="Entry">
  import { grouped } from '../../base/wording.ts';
  import type { Snippet } from 'svelte';

  interface Props {
    label: string;
    entries: readonly Entry[];
    idOf?: (entry: Entry, position: number) => string | number;
    /** Draws an `li`. */
    row: Snippet<[Entry]>;
  }
  const { label, entries, idOf = (_, position) => position, row }: Props = $props();
  const PAGE = 50;

  let shown = $state(PAGE);
</script>

<ul class="plain" aria-label={label}>
  {#each entries.slice(0, shown) as entry, position (idOf(entry, position))}{@render row(entry)}{/each}
</ul>
{#if entries.length > shown}
  <div class="row">
    <button type="button" onclick={() => (shown += PAGE)}>Show more</button>
    <span class="hint">{shown} of {grouped(entries.length)} shown</span>
  </div>
{/if}
