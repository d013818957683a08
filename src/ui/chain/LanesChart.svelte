<!-- The drawing in a frame that scrolls, with the keys and the commits that changed them always in view. -->
<script lang="ts">
  import { count, shortOid, utcDate, visible } from '../../base/wording.ts';
  import type { Lane, Lanes } from '../../views/lanes.ts';
  import type { PathStep } from '../../views/trust-path.ts';
  import Icon from '../common/Icon.svelte';
  import { Geometry, needsScrolling } from './geometry.ts';
  import LanesDrawing from './LanesDrawing.svelte';

  interface Props {
    lanes: Lanes;
    label: string;
    path: PathStep[];
    onchoose: (oid: string) => void;
  }
  const { lanes, label, path, onchoose }: Props = $props();

  /** For a heading's border, and for sizes that are rounded down. */
  const SLACK = 3;
  const LOWEST_HEADER = 48;

  let frame = $state<HTMLElement>();
  let frameWidth = $state(800);
  let scrolled = $state(0);
  const namesWidth = $derived(frameWidth < 560 ? 118 : 210);
  let wantsAll = $state(false);
  /** Headings are measured, since no fixed size fits every font. The sizes outlast "Fit all", which hides them. */
  let headingWidth = $state(0);
  let headingHeight = $state(0);
  const headerHeight = $derived(Math.max(headingHeight + SLACK, LOWEST_HEADER));
  const room = $derived({ available: frameWidth - namesWidth, heading: headingWidth + SLACK });
  const isLarge = $derived(needsScrolling(lanes.epochs.length, room));
  const at = $derived(new Geometry(lanes.epochs.length, lanes.lanes.length, room, isLarge && wantsAll));
  const squeezed = $derived(at.squeezed);
  const onPath = $derived(new Set(path.map(({ oid }) => oid)));

  function subtitle({ kind, key, cells, retiredAt }: Lane): string {
    if (retiredAt !== null) return `retired ${utcDate(retiredAt)}`;
    if (kind === 'unsigned' || kind === 'others') return '';
    const standing = cells.some(({ trusted }) => trusted > 0) ? 'given key · ' : 'not listed · ';
    return `${kind === 'outsider' && cells.length > 0 ? standing : ''}${visible(key.replace('SHA256:', '').slice(0, 12))}`;
  }

  // All at once: a binding on each of 200 headings would update the drawing 400 times.
  $effect(() => {
    if (!frame || squeezed || lanes.epochs.length === 0) return;
    const headings = [...frame.querySelectorAll<HTMLElement>('.heading')];
    function measure(): void {
      headingWidth = Math.max(0, ...headings.map(({ offsetWidth }) => offsetWidth));
      headingHeight = Math.max(0, ...headings.map(({ offsetHeight }) => offsetHeight));
    }
    measure();
    const observer = new ResizeObserver(measure);
    for (const heading of headings) observer.observe(heading);
    return () => observer.disconnect();
  });

  $effect(() => {
    const newest = path[0]?.stretch;
    if (!newest || !frame) return;
    const x = at.x(newest.to - lanes.epochs[0]!.number);
    const spare = room.available - at.column;
    if (x < frame.scrollLeft || x > frame.scrollLeft + spare) frame.scrollLeft = x - spare;
    const y = at.y(lanes.lanes.findIndex(({ key }) => key === newest.key));
    const height = frame.clientHeight - headerHeight;
    if (y < frame.scrollTop || y > frame.scrollTop + height) frame.scrollTop = y - height / 2;
  });
</script>

<div
  class="frame"
  role="group"
  aria-label={label}
  bind:this={frame}
  bind:clientWidth={frameWidth}
  onscroll={(event) => (scrolled = event.currentTarget.scrollLeft)}
  style:grid-template-columns="{namesWidth}px {at.width}px"
  style:grid-template-rows="minmax({headerHeight}px, auto) auto"
  style:max-height={squeezed ? 'none' : null}
  style:scroll-padding-left="{namesWidth}px"
>
  <div class="corner hint">
    {#if isLarge}<label class="check"><input type="checkbox" bind:checked={wantsAll} /> Fit all</label>{:else}Keys{/if}
  </div>
  <div class="epochs">
    {#if squeezed}
      <p class="row spread muted span">
        <span>{utcDate(lanes.epochs[0]!.time)}{lanes.pinned ? '' : ', not pinned'}</span>
        <span>{utcDate(lanes.epochs.at(-1)!.time)}</span>
      </p>
    {/if}
    {#each squeezed ? [] : lanes.epochs as epoch, position (epoch.oid)}
      <button
        class:on-path={onPath.has(epoch.oid)}
        style:left="{at.x(position)}px"
        style:width="{at.column}px"
        aria-pressed={path[0]?.oid === epoch.oid}
        title={visible(epoch.subject)}
        onclick={() => onchoose(epoch.oid)}
      >
        <span class="heading">
          {#if epoch.breakCount > 0}
            <b class="break"><Icon name="error" /> {count(epoch.breakCount, 'break')}</b>
          {/if}
          {#if epoch.number === 1}
            <b class:unpinned={!lanes.pinned}>
              <Icon name={lanes.pinned ? 'pin' : 'warning'} />
              {lanes.pinned ? 'Pinned' : 'Not pinned'}
            </b>
          {/if}
          <span class="mono">{shortOid(epoch.oid).slice(0, 8)}</span>
          {#if epoch.number > 1 || epoch.breakCount === 0}<span class="muted">{utcDate(epoch.time)}</span>{/if}
        </span>
      </button>
    {/each}
  </div>
  <div class="names" aria-hidden="true">
    {#each lanes.lanes as lane (lane.key)}
      <div style:height="{at.lane}px" title="{visible(lane.name)} {visible(lane.key)}">
        <bdi class:muted={lane.kind !== 'listed'}>{visible(lane.name.slice(0, 80)) || 'Unnamed key'}</bdi>
        {#if !squeezed}<span class="mono muted">{subtitle(lane)}</span>{/if}
      </div>
    {/each}
  </div>
  <LanesDrawing {lanes} {at} {path} shown={at.visible(scrolled, frameWidth)} />
</div>

<style>
  .frame {
    display: grid;
    max-height: 36rem;
    overflow: auto;
    font-size: var(--text-sm);
  }
  .corner,
  .epochs,
  .names {
    position: sticky;
    background: var(--surface);
  }
  .corner {
    z-index: 2;
    top: 0;
    left: 0;
    align-content: end;
    padding-bottom: var(--space-1);
    border-bottom: 1px solid var(--border);
  }
  .epochs {
    z-index: 1;
    top: 0;
    border-bottom: 1px solid var(--border);
  }
  .span {
    height: 100%;
    align-content: end;
    padding-left: var(--space-4);
  }
  .names {
    z-index: 1;
    left: 0;
  }
  .names div {
    display: grid;
    align-content: center;
    padding-right: var(--space-2);
    line-height: 1.25;
  }
  .names div > * {
    overflow: hidden;
    text-overflow: ellipsis;
    white-space: nowrap;
  }
  .names bdi {
    font-weight: 600;
  }
  .names span {
    font-size: 0.6875rem;
  }
  button {
    position: absolute;
    top: 0;
    bottom: 0;
    flex-direction: column;
    align-items: start;
    justify-content: end;
    padding: 0;
    border: 0;
    border-left: 1px solid var(--border);
    border-radius: 0;
    outline-offset: -2px;
    font-size: 0.75rem;
    font-weight: 400;
    line-height: 1.35;
    white-space: nowrap;
  }
  .heading {
    display: grid;
    flex: none;
    width: max-content;
    padding: 0 var(--space-1) var(--space-1) 6px;
    text-align: left;
  }
  button.on-path {
    border-left: 2px solid var(--accent);
    background: var(--accent-bg);
  }
  .break {
    color: var(--bad);
  }
  .unpinned {
    color: var(--warn);
  }
</style>
