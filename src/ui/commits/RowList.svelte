<!-- A list of any length. Rows are fetched again whenever `fetch` is replaced; null leaves them as they are. -->
<script lang="ts" module>
  /** Where the reader was when they opened a row, so that Back returns there. */
  let left: { address: string; index: number } | null = null;
</script>

<script lang="ts">
  import { tick, untrack } from 'svelte';
  import { VList, type VListHandle } from 'virtua/svelte';
  import { count, grouped } from '../../base/wording.ts';
  import FailureNotice from '../common/FailureNotice.svelte';
  import { getWorkspace } from '../workspace.svelte.ts';
  import ObjectRow, { ROW_HEIGHT } from './ObjectRow.svelte';
  import { type FetchRows, RowSource } from './row-source.svelte.ts';

  /** Browsers cap an element's height at some millions of pixels, so a longer list is shown a stretch at a time. */
  const STRETCH = 100_000;
  /** Rows are fetched for the block on screen and those on either side. */
  const BLOCK = 40;
  const STEPS: Record<string, number> = {
    ArrowDown: 1,
    ArrowUp: -1,
    PageDown: 10,
    PageUp: -10,
    End: Infinity,
    Home: -Infinity,
  };

  const { fetch, noun, linked = true }: { fetch: FetchRows | null; noun: string; linked?: boolean } = $props();
  const workspace = getWorkspace();
  const source = new RowSource();

  let list = $state<VListHandle>();
  let frame = $state<HTMLElement>();
  let first = $state(0);
  let block = $state(0);
  /** The one row that Tab stops at; the arrow keys move it. */
  let current = $state(0);
  let focusing = $state(false);

  const total = $derived(source.held?.total ?? 0);
  const length = $derived(Math.max(0, Math.min(STRETCH, total - first)));
  // The list needs only the length, and an array with no elements is made at once.
  const slots = $derived(new Array<undefined>(length));
  const tabStop = $derived(source.rowAt(current) ? current : first + block * BLOCK);

  const address = $derived(workspace.href({}));

  // Another filter starts at the top.
  $effect(() => {
    void address;
    first = block = current = 0;
    untrack(() => list?.scrollTo(0));
  });

  $effect(() => {
    const start = first + Math.max(0, block - 1) * BLOCK;
    if (fetch) void source.load(fetch, start, start + 3 * BLOCK);
  });

  $effect(() => {
    if (!list || !left) return;
    const back = left;
    left = null;
    untrack(() => back.address === address && moveTo(back.index, 'center'));
  });

  // A shorter answer, as after a change of keys, can leave the stretch past the end.
  $effect(() => {
    if (first > 0 && source.held && first >= total) first = block = 0;
  });

  async function moveTo(index: number, align: 'start' | 'center' | 'nearest'): Promise<void> {
    current = Math.max(0, Math.min(total - 1, index));
    first = current - (current % STRETCH);
    focusing = true;
    await tick();
    list?.scrollToIndex(current - first, { align });
  }

  function takeFocus(element: HTMLElement): void {
    // The list hides a row until it has measured it, and a hidden row cannot take the focus.
    const attempt = (): void => {
      element.focus({ preventScroll: true });
      if (document.activeElement === element) focusing = false;
      else if (element.isConnected && focusing) requestAnimationFrame(attempt);
    };
    requestAnimationFrame(attempt);
  }

  function onkeydown(event: KeyboardEvent): void {
    const step = STEPS[event.key];
    const inList = frame?.contains(event.target as Node) || (focusing && event.target === document.body);
    if (!step || !inList || event.altKey || event.metaKey) return;
    event.preventDefault();
    void moveTo(current + step, 'nearest');
  }
</script>

<svelte:document {onkeydown} />

<FailureNotice failure={source.failure} />
{#if source.held}
  <div class="stack tight">
    <div class="row spread small">
      <p class="muted" role={linked ? 'status' : null}>
        {total === 0 ? `No ${noun}s` : count(total, noun)}{#if total > STRETCH}, showing
          {grouped(first + 1)} to {grouped(first + length)}{/if}
      </p>
      {#if total > STRETCH}
        <div class="row">
          <button class="small" disabled={first === 0} onclick={() => moveTo(first - STRETCH, 'start')}>Newer</button>
          <button class="small" disabled={first + length >= total} onclick={() => moveTo(first + STRETCH, 'start')}>
            Older
          </button>
        </div>
      {/if}
    </div>
    {#if length > 0}
      <div class="frame" bind:this={frame} style:--rows-height="{length * ROW_HEIGHT + 2}px">
        <VList
          bind:this={list}
          data={slots}
          itemSize={ROW_HEIGHT}
          role="list"
          aria-label="{noun}s"
          tabindex={linked ? undefined : 0}
          itemProps={({ index }) => ({ role: 'listitem', 'aria-posinset': first + index + 1, 'aria-setsize': total })}
          onscroll={(offset) => (block = Math.floor(offset / ROW_HEIGHT / BLOCK))}
        >
          {#snippet children(_, position)}
            {@const index = first + position}
            {@const row = source.rowAt(index)}
            <ObjectRow
              {row}
              lanes={source.held?.lanes ?? 0}
              href={linked && row ? workspace.href({ item: row.oid }) : null}
              tabindex={linked && index === tabStop ? 0 : -1}
              onfocus={() => focusing || (current = index)}
              onclick={() => (left = { address, index })}
              {@attach focusing && index === current && takeFocus}
            />
          {/snippet}
        </VList>
      </div>
    {/if}
  </div>
{/if}

<style>
  .frame {
    height: min(var(--rows-height), max(24rem, 100dvh - 20rem), 60rem);
    overflow: hidden;
    border: 1px solid var(--border);
    border-radius: var(--radius);
    background: var(--surface);
    container-type: inline-size;
  }
</style>
