<!-- The commits of an audit that is still running. -->
<script lang="ts">
  import Lazy from '../shell/Lazy.svelte';
  import { getWorkspace } from '../workspace.svelte.ts';
  import type { FetchRows } from './row-source.svelte.ts';

  const { engine } = getWorkspace();
  const loadList = (): Promise<typeof import('./RowList.svelte')> => import('./RowList.svelte');

  /** The workers hold every core, so the list comes in small steps, and then ever more rarely. */
  const FIRST_STEPS = [
    { wait: 700, rows: 1 },
    { wait: 100, rows: 5 },
    { wait: 100, rows: 10 },
  ];

  let fetch = $state.raw<FetchRows | null>(null);

  async function rowsSoFar(start: number, end: number, most: number): ReturnType<FetchRows> {
    // Before the walk has begun there is nothing to ask; the audit reports its own failures.
    const rows = await engine.view('partialCommitRows', start, end).catch(() => ({ total: 0, lanes: 0, rows: [] }));
    return { ...rows, total: Math.min(rows.total, most) };
  }

  $effect(() => {
    let timer: ReturnType<typeof setTimeout>;
    const schedule = (step: number): void => {
      const { wait, rows } = FIRST_STEPS[step] ?? { wait: Math.min(step * 100, 2000), rows: Infinity };
      timer = setTimeout(() => {
        fetch = (start, end) => rowsSoFar(start, end, rows);
        schedule(step + 1);
      }, wait);
    };
    schedule(0);
    return () => clearTimeout(timer);
  });
</script>

{#if fetch}<Lazy load={loadList} props={{ fetch, noun: 'commit', linked: false }} />{/if}
