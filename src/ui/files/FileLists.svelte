<script lang="ts">
  import { grouped } from '../../base/wording.ts';
  import type { TagFiles } from '../../views/files.ts';
  import Text from '../common/Text.svelte';
  import PagedList from '../keys/PagedList.svelte';

  const { groups }: Pick<TagFiles, 'groups'> = $props();
</script>

{#each groups as { title, total, findings } (title)}
  <div class="stack tight">
    <h4>{title} ({grouped(total)})</h4>
    <PagedList label={title} entries={findings}>
      {#snippet row({ path = '', message })}
        <li class="small">
          <span class="mono"><Text text={path} /></span>
          <span class="muted"><Text text={message.slice(path.length + 1)} /></span>
        </li>
      {/snippet}
    </PagedList>
    {#if total > findings.length}<p class="hint">The report of an audit with these files lists them all.</p>{/if}
  </div>
{/each}
