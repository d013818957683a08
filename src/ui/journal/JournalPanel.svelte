<script lang="ts">
  import { count } from '../../base/wording.ts';
  import { FETCH_COMMAND } from '../../shiplog/refs.ts';
  import FailureNotice from '../common/FailureNotice.svelte';
  import Text from '../common/Text.svelte';
  import { useView } from '../common/view.svelte.ts';
  import { getWorkspace } from '../workspace.svelte.ts';
  import EntryDetail from './EntryDetail.svelte';
  import FindingList from './FindingList.svelte';
  import Overrides from './Overrides.svelte';
  import PolicyTable from './PolicyTable.svelte';
  import RosterCard from './RosterCard.svelte';
  import Timeline from './Timeline.svelte';
  import Validator from './Validator.svelte';

  const VIEWS = { '': 'Timeline', policy: 'Policy', roster: 'Roster', overrides: 'Overrides', validate: 'Validate' };

  const workspace = getWorkspace();
  const overview = useView('journalOverview');
  const { params, item } = $derived(workspace.route);
  const view = $derived(Object.keys(VIEWS).find((name) => name === params.view) ?? '');
  const journals = $derived(overview.value?.journals ?? []);
  const journal = $derived(journals.find(({ ref }) => ref === params.journal) ?? journals[0]);
  const hasErrors = $derived(overview.value?.findings[0]?.severity === 'error');

  const address = (view: string, journal = params.journal ?? ''): string =>
    workspace.href({ item: null, params: { journal, view } });
</script>

<div class="stack">
  <h2>Deployment journal</h2>
  {#if workspace.repository === null}
    <p class="muted">
      Shiplog records each deployment as a commit. Open a repository to audit its journals, or check one document here.
    </p>
    <Validator />
  {:else}
    <nav class="row" aria-label="Journal views">
      {#each Object.entries(VIEWS) as [name, label] (name)}
        <a class="button quiet" href={address(name)} aria-current={name === view ? 'page' : null}>{label}</a>
      {/each}
    </nav>
    <FailureNotice failure={overview.failure} />

    {#if view === 'overrides'}
      <Overrides genesis={overview.value?.genesis ?? null} />
    {:else if view === 'validate'}
      <Validator />
    {:else if !workspace.ready}
      <p class="muted">This appears when an audit has finished.</p>
    {:else if overview.value === null}
      <p class="card">
        No shiplog ref is in scope. Shiplog keeps its journals under <code>refs/_shiplog/</code>, which a plain
        <code>git clone</code> leaves behind. To bring them into a folder, run
        <code>{FETCH_COMMAND}</code> there, and update the repository here.
      </p>
    {:else if overview.value && view === 'roster'}
      <RosterCard genesis={overview.value.genesis} pinned={overview.value.pinned} />
    {:else if overview.value && item !== null}
      <EntryDetail journal={journal?.ref ?? ''} oid={item} />
    {:else if overview.value}
      {@const { findings, findingCount, journalCount } = overview.value}
      {#if journals.length > 1}
        <nav class="row" aria-label="Environments">
          {#each journals as { ref, env, entries, errors } (ref)}
            <a class="button" href={address(view, ref)} aria-current={ref === journal?.ref ? 'page' : null}>
              <Text text={env} />
              <span class="small muted">
                {count(entries, 'entry', 'entries')}{errors ? `, ${count(errors, 'error')}` : ''}
              </span>
            </a>
          {/each}
          {#if journalCount > journals.length}
            <span class="hint">
              and {count(journalCount - journals.length, 'more journal')}: narrow the scope to see them
            </span>
          {/if}
        </nav>
      {/if}
      {#snippet otherFindings()}
        {#if findingCount > 0}
          <details class="card" open={hasErrors}>
            <summary>{count(findingCount, 'finding')} about the roster, the policy and the refs</summary>
            <FindingList {findings} linked />
          </details>
        {/if}
      {/snippet}
      {#if journal && view === ''}
        <Timeline {journal}>{@render otherFindings()}</Timeline>
      {:else}
        {@render otherFindings()}
        {#if journal}<PolicyTable {journal} />{:else}<p class="card">No journal is in scope.</p>{/if}
      {/if}
    {/if}
  {/if}
</div>

<style>
  nav a[aria-current] {
    background: var(--accent-bg);
    box-shadow: inset 0 -2px var(--accent);
  }
</style>
