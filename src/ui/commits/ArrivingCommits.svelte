<!-- The commits of an audit that is still running. -->
<script lang="ts">
  import Lazy from '../shell/Lazy.svelte';
  import { getWorkspace } from '../workspace.svelte.ts';
  import type { FetchRows } from './row-source.svelte.ts';

  const { engine } = getWorkspace();

  // Before the walk has begun there is nothing to ask; the audit reports its own failures.
  const ask = (): FetchRows => (start, end) =>
    engine.view('partialCommitRows', start, end).catch(() => ({ total: 0, lanes: 0, rows: [] }));

  const loadList = (): Promise<typeof import('./RowList.svelte')> => import('./RowList.svelte');

  let fetch = $state.raw<FetchRows | null>(null);

  $effect(() => {
    // Drawing takes time from checking, so the longer an audit runs, the rarer it gets.
    let timer: ReturnType<typeof setTimeout>;
    const refreshAfter = (wait: number): void => {
      timer = setTimeout(() => {
        fetch = ask();
        refreshAfter(Math.min(wait * 1.25, 2000));
      }, wait);
    };
    refreshAfter(700);
    return () => clearTimeout(timer);
  });
</script>

{#if fetch}<Lazy load={loadList} props={{ fetch, noun: 'commit', linked: false }} />{/if}
