<script lang="ts">
  import { getWorkspace } from '../workspace.svelte.ts';
  import CommitFilters from './CommitFilters.svelte';
  import ObjectDetail from './ObjectDetail.svelte';
  import type { FetchRows } from './row-source.svelte.ts';
  import RowList from './RowList.svelte';

  const workspace = getWorkspace();
  const { item, params } = $derived(workspace.route);

  const fetch = $derived.by((): FetchRows | null => {
    void workspace.audits;
    const filter = params;
    return workspace.ready ? (start, end) => workspace.engine.view('commitRows', filter, start, end) : null;
  });
</script>

{#if item}
  {#key item}<ObjectDetail oid={item} list="commits" />{/key}
{:else}
  <div class="stack">
    <h2 class="visually-hidden">Commits</h2>
    <CommitFilters />
    <RowList {fetch} noun="commit" />
  </div>
{/if}
