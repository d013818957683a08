<script lang="ts">
  import { getWorkspace } from '../workspace.svelte.ts';
  import ObjectDetail from './ObjectDetail.svelte';
  import type { FetchRows } from './row-source.svelte.ts';
  import RowList from './RowList.svelte';

  const workspace = getWorkspace();
  const { item } = $derived(workspace.route);

  const fetch = $derived.by((): FetchRows | null => {
    void workspace.audits;
    return workspace.ready ? (start, end) => workspace.engine.view('tagRows', start, end) : null;
  });
</script>

{#if item}
  {#key item}<ObjectDetail oid={item} list="tags" />{/key}
{:else}
  <div class="stack">
    <h2>Tags</h2>
    <p class="muted">A lightweight tag is only a name for a commit and cannot be signed, so it is not listed here.</p>
    <RowList {fetch} noun="annotated tag" />
  </div>
{/if}
