<script lang="ts">
  import { total } from '../../audit/figures.ts';
  import { count, grouped } from '../../base/wording.ts';
  import { useView } from '../common/view.svelte.ts';
  import { getWorkspace } from '../workspace.svelte.ts';
  import CommitFilters from './CommitFilters.svelte';
  import ObjectDetail from './ObjectDetail.svelte';
  import type { FetchRows } from './row-source.svelte.ts';
  import RowList from './RowList.svelte';

  const workspace = getWorkspace();
  const { item, params } = $derived(workspace.route);
  const overview = useView('overview');
  const figures = $derived(overview.value?.figures);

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
    {#if figures && total(figures.apart.commits) > 0 && !params.counted}
      {@const counted = total(figures.counted.commits)}
      <p class="hint">
        Of the {count(counted + total(figures.apart.commits), 'commit')} in scope,
        <a href={workspace.href({ params: { ...params, counted: 'yes' } })}>
          {grouped(counted)}
          {counted === 1 ? 'counts' : 'count'} toward the result
        </a>.
      </p>
    {/if}
    <RowList {fetch} noun="commit" />
  </div>
{/if}
