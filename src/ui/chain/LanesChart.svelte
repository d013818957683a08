<!-- The drawing in a frame that scrolls, with the keys and the commits that changed them always in view. -->
<script lang="ts">
  import { count, shortOid, visible } from '../../base/wording.ts';
  import type { Lane, Lanes } from '../../views/lanes.ts';
  import type { PathStep } from '../../views/trust-path.ts';
  import { utcDate } from '../common/format.ts';
  import Icon from '../common/Icon.svelte';
  import { Geometry, HEADER_HEIGHT, LANE_HEIGHT } from './geometry.ts';
  import LanesDrawing from './LanesDrawing.svelte';

  interface Props {
    lanes: Lanes;
    label: string;
    path: PathStep[];
    onchoose: (oid: string) => void;
  }
  const { lanes, label, path, onchoose }: Props = $props();

  let frame = $state<HTMLElement>();
  let frameWidth = $state(800);
  let scrolled = $state(0);
  const namesWidth = $derived(frameWidth < 560 ? 118 : 210);
  const at = $derived(new Geometry(lanes.epochs.length, lanes.lanes.length, frameWidth - namesWidth));
  const onPath = $derived(new Set(path.map(({ oid }) => oid)));

  function subtitle({ kind, key }: Lane): string {
    if (kind === 'unsigned' || kind === 'others') return '';
    return `${kind === 'outsider' ? 'not listed · ' : ''}${visible(key.replace('SHA256:', '').slice(0, 12))}`;
  }

  $effect(() => {
    const newest = path[0]?.stretch;
    if (!newest || !frame) return;
    const x = at.x(newest.to - lanes.epochs[0]!.number);
    const room = frameWidth - namesWidth - at.column;
    if (x < frame.scrollLeft || x > frame.scrollLeft + room) frame.scrollLeft = x - room;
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
  style:grid-template-rows="{HEADER_HEIGHT}px auto"
  style:scroll-padding-left="{namesWidth}px"
>
  <div class="corner hint">Keys</div>
  <div class="epochs">
    {#each lanes.epochs as epoch, position (epoch.oid)}
      <button
        class:on-path={onPath.has(epoch.oid)}
        style:left="{at.x(position)}px"
        style:width="{at.column}px"
        aria-pressed={path[0]?.oid === epoch.oid}
        title={visible(epoch.subject)}
        onclick={() => onchoose(epoch.oid)}
      >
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
      </button>
    {/each}
  </div>
  <div class="names" aria-hidden="true">
    {#each lanes.lanes as lane (lane.key)}
      <div style:height="{LANE_HEIGHT}px" title="{visible(lane.name)} {visible(lane.key)}">
        <bdi class:muted={lane.kind !== 'listed'}>{visible(lane.name.slice(0, 80)) || 'Unnamed key'}</bdi>
        <span class="mono muted">{subtitle(lane)}</span>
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
    gap: 0;
    padding: 0 0 var(--space-1) 6px;
    border: 0;
    border-left: 1px solid var(--border);
    border-radius: 0;
    outline-offset: -2px;
    font-size: 0.75rem;
    font-weight: 400;
    line-height: 1.35;
    white-space: nowrap;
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
