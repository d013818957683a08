<script lang="ts">
  import { visible } from '../../base/wording.ts';
  import type { Timeline } from '../../views/journal/timeline.ts';
  import { getWorkspace } from '../workspace.svelte.ts';

  const CHOSEN = [
    ['service', 'Service'],
    ['status', 'Status'],
    ['author', 'Author'],
  ] as const;
  const DAYS = [
    ['from', 'From (UTC)'],
    ['to', 'To (UTC)'],
  ] as const;

  const { choices }: { choices: Timeline['choices'] } = $props();
  const workspace = getWorkspace();
  const params = $derived(workspace.route.params);

  function change({ currentTarget: { name, value } }: { currentTarget: { name: string; value: string } }): void {
    workspace.go({ params: { ...params, [name]: value, page: '' } }, { replace: true });
  }
</script>

<div role="search" aria-label="Filter entries">
  {#each CHOSEN as [name, label] (name)}
    <label class="field">
      <span>{label}</span>
      <select {name} value={params[name] ?? ''} onchange={change}>
        <option value="">Any</option>
        {#each new Set([...choices[name], params[name] ?? ''].filter(Boolean)) as value (value)}
          <option {value}>{visible(value.slice(0, 80))}</option>
        {/each}
      </select>
    </label>
  {/each}
  {#each DAYS as [name, label] (name)}
    <label class="field">
      <span>{label}</span><input type="date" {name} value={params[name] ?? ''} onchange={change} />
    </label>
  {/each}
  <label class="field">
    <span>Show</span>
    <select name="only" value={params.only ?? ''} onchange={change}>
      <option value="">All entries</option>
      <option value="errors">With errors</option>
      <option value="unproven">Code not trusted</option>
    </select>
  </label>
</div>

<style>
  div {
    display: grid;
    grid-template-columns: repeat(auto-fit, minmax(8.5rem, 1fr));
    gap: var(--space-3);
  }
</style>
