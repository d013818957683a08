<!-- The commits of an audit that is still running. -->
<script lang="ts">
  import { getWorkspace } from '../workspace.svelte.ts';
  import type { FetchRows } from './row-source.svelte.ts';
  import RowList from './RowList.svelte';

  const { engine } = getWorkspace();

  // Before the walk has begun there is nothing to ask; the audit reports its own failures.
  const ask = (): FetchRows => (start, end) =>
    engine.view('partialCommitRows', start, end).catch(() => ({ total: 0, lanes: 0, rows: [] }));

  let fetch = $state.raw<FetchRows | null>(null);

  $effect(() => {
    const timer = setInterval(() => (fetch = ask()), 300);
    return () => clearInterval(timer);
  });
</script>

<RowList {fetch} noun="commit" linked={false} />
