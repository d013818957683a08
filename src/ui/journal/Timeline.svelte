<script lang="ts">
  import type { Snippet } from 'svelte';
  import { count, grouped } from '../../base/wording.ts';
  import type { JournalSummary } from '../../views/journal/overview.ts';
  import FailureNotice from '../common/FailureNotice.svelte';
  import Text from '../common/Text.svelte';
  import { useView } from '../common/view.svelte.ts';
  import { getWorkspace } from '../workspace.svelte.ts';
  import Filters from './Filters.svelte';
  import Shipped from './Shipped.svelte';
  import TimelineItem from './TimelineItem.svelte';

  /** `children` go between the answer and the list. */
  const { journal, children }: { journal: JournalSummary; children: Snippet } = $props();
  const workspace = getWorkspace();
  const params = $derived(workspace.route.params);
  const timeline = useView<'journalTimeline'>('journalTimeline', () => [journal.ref, params, Number(params.page)]);

  const pageAddress = (page: number): string => workspace.href({ params: { ...params, page: String(page) } });
</script>

{#if timeline.value}<Shipped answer={timeline.value.answer} />{/if}
{@render children()}
<section class="card stack" aria-labelledby="timeline-title">
  <div class="row spread">
    <h3 id="timeline-title">Deployments to <Text text={journal.env} /></h3>
    <code class="muted"><Text text={journal.ref} /></code>
  </div>
  <FailureNotice failure={timeline.failure} />
  {#if timeline.value}
    {@const { rows, matching, page, pages, choices } = timeline.value}
    {@const all = count(journal.entries, 'entry', 'entries')}
    <Filters {choices} />
    <div class="row spread">
      <p class="hint" role="status">
        {matching === journal.entries ? all : `${grouped(matching)} of ${all}`}, newest first. Times are the entries'
        own claims.
      </p>
      {#if matching < journal.entries}
        <a class="small" href={workspace.href({ params: { journal: params.journal ?? '' } })}>Clear the filters</a>
      {/if}
    </div>
    {#if pages > 1}
      <nav class="row" aria-label="Pages">
        {#if page > 1}<a class="button small" href={pageAddress(page - 1)}>Newer</a>{/if}
        <span class="small">Page {grouped(page)} of {grouped(pages)}</span>
        {#if page < pages}<a class="button small" href={pageAddress(page + 1)}>Older</a>{/if}
        {#if page < pages - 1}<a class="button small" href={pageAddress(pages)}>Oldest</a>{/if}
      </nav>
    {/if}
    <ol class="plain" aria-label="Entries">
      {#each rows as row (row.oid)}<TimelineItem {row} />{/each}
    </ol>
  {/if}
</section>
