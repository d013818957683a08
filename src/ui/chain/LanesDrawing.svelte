<!-- The lanes themselves. The table beside it says the same to a screen reader. -->
<script lang="ts">
  import type { Lanes } from '../../views/lanes.ts';
  import type { PathStep } from '../../views/trust-path.ts';
  import type { Geometry } from './geometry.ts';

  interface Props {
    lanes: Lanes;
    at: Geometry;
    path: PathStep[];
    /** Only these epochs are drawn in detail. */
    shown: [number, number];
  }
  const { lanes, at, path, shown }: Props = $props();

  /** Columns are not to scale, so authority that runs out in one ends at a fixed share of it, clear of the tallies. */
  const LAPSE = 0.83;

  const isShown = (epoch: number): boolean => epoch >= shown[0] && epoch <= shown[1];
  const compact = (amount: number): string => (amount < 10_000 ? String(amount) : `${Math.floor(amount / 1000)}k`);
  const firstNumber = $derived(lanes.epochs[0]!.number);
  const lit = $derived(
    path.flatMap(({ oid, stretch }) => {
      const lane = lanes.lanes.findIndex(({ key }) => key === stretch?.key);
      if (!stretch || lane < 0) return [];
      const [from, to] = [stretch.from - firstNumber, stretch.to - firstNumber];
      const admitter = lanes.epochs[from]?.signer ?? lane;
      const opened = lanes.epochs.findIndex((epoch) => epoch.oid === oid);
      const end = opened > 0 ? at.x(opened) : at.x(to) + at.column / 2;
      return [`M${at.x(from)} ${at.y(admitter)}V${at.y(lane)}H${end}`];
    }),
  );

  function span(signer: number | null, touched: number[]): [number, number] {
    const all = signer === null ? touched : [signer, ...touched];
    return [at.y(Math.min(...all)), at.y(Math.max(...all))];
  }
</script>

<svg
  class:squeezed={at.squeezed}
  class:problems={lanes.hasProblems}
  width={at.width}
  height={at.height}
  aria-hidden="true"
>
  {#each lanes.lanes as lane, position (lane.key)}
    <line class="rail" x1="0" x2={at.width} y1={at.y(position)} y2={at.y(position)} />
  {/each}
  {#each lanes.epochs as epoch, position (epoch.oid)}
    {#if isShown(position)}
      {#if epoch.breakCount > 0}
        <rect class="broken" x={at.x(position)} width={at.column} y="0" height={at.height} />
      {/if}
      <line class="boundary" x1={at.x(position)} x2={at.x(position)} y1="0" y2={at.height} />
    {/if}
  {/each}

  {#each lit as d, step (step)}<path class="lit" {d} />{/each}

  {#each lanes.lanes as lane, position (lane.key)}
    {#each lane.runs as [from, to] (from)}
      {@const lapses = lane.lapses.includes(to)}
      {@const end = at.x(lapses ? to + LAPSE : to + 1)}
      <line class="authority" x1={at.x(from)} x2={end} y1={at.y(position)} y2={at.y(position)} />
      {#if lapses}
        <g class="removed" transform="translate({end} {at.y(position)})"><circle r="6" /><path d="M-3 0h6" /></g>
      {/if}
    {/each}
    {#each lane.cells.filter((cell) => isShown(cell.epoch)) as { epoch, trusted, notTrusted } (epoch)}
      {@const both = trusted > 0 && notTrusted > 0}
      {@const middle = at.x(epoch) + at.column / 2}
      {#snippet tally(amount: number, isTrusted: boolean, shift: number)}
        {@const label = `${isTrusted ? '✓' : '✕'} ${compact(amount)}`}
        <g class="tally" class:refused={!isTrusted} transform="translate({middle} {at.y(position) + shift})">
          <rect x={-label.length * 3.4 - 6} width={label.length * 6.8 + 12} y="-8.5" height="17" rx="8.5" />
          <text y="4">{label}</text>
        </g>
      {/snippet}
      {#if at.squeezed}
        {#if notTrusted > 0}<path
            class="cross"
            transform="translate({middle} {at.y(position)})"
            d="m-3-3 6 6m0-6-6 6"
          />{/if}
      {:else}
        {#if trusted > 0}{@render tally(trusted, true, both ? -at.lane / 4.4 : 0)}{/if}
        {#if notTrusted > 0}{@render tally(notTrusted, false, both ? at.lane / 4.4 : 0)}{/if}
      {/if}
    {/each}
  {/each}

  {#each lanes.epochs as { oid, signer, admitted, removed }, position (oid)}
    {#if isShown(position)}
      <g transform="translate({at.x(position)} 0)">
        {#if signer !== null && admitted.length + removed.length > 0}
          {@const [top, bottom] = span(signer, [...admitted, ...removed])}
          <line class="act" y1={top} y2={bottom} />
        {/if}
        {#if signer !== null}
          {@const isChanged = admitted.includes(signer) || removed.includes(signer)}
          <circle class="signer" cy={at.y(signer)} r={isChanged ? 12 : 6} />
        {/if}
        {#each admitted as lane (lane)}
          <g class="admitted" transform="translate(0 {at.y(lane)})"><circle r="8" /><path d="M-4 0h8M0-4v8" /></g>
        {/each}
        {#each removed as lane (lane)}
          <g class="removed" transform="translate(0 {at.y(lane)})"><circle r="8" /><path d="M-4 0h8" /></g>
        {/each}
      </g>
    {/if}
  {/each}
</svg>

<style>
  svg {
    --refused: var(--muted);
    --refused-bg: var(--surface-2);
    display: block;
  }
  .problems {
    --refused: var(--bad);
    --refused-bg: var(--bad-bg);
  }
  .rail {
    stroke: var(--border);
    stroke-dasharray: 1 4;
  }
  .boundary {
    stroke: var(--border);
  }
  .broken {
    fill: var(--bad-bg);
    opacity: 0.55;
  }
  .authority {
    stroke: var(--good);
    stroke-width: 4;
  }
  .lit {
    fill: none;
    stroke: var(--accent);
    stroke-linecap: round;
    stroke-linejoin: round;
    stroke-width: 26;
    opacity: 0.22;
  }
  .act {
    stroke: var(--text);
    stroke-width: 1.5;
  }
  .signer {
    fill: var(--text);
  }
  .admitted,
  .removed {
    fill: var(--surface);
    stroke: var(--good);
    stroke-linecap: round;
    stroke-width: 2;
  }
  .removed {
    stroke: var(--warn);
  }
  .squeezed :is(.boundary, .act, .signer, .admitted, .removed) {
    display: none;
  }
  .squeezed .lit {
    stroke-width: 12;
    opacity: 0.4;
  }
  .cross {
    stroke: var(--refused);
    stroke-width: 2;
  }
  .tally rect {
    fill: var(--good-bg);
    stroke: var(--good);
  }
  .tally text {
    fill: var(--good);
    font-size: 11px;
    font-weight: 650;
    text-anchor: middle;
  }
  .refused rect {
    fill: var(--refused-bg);
    stroke: var(--refused);
    stroke-dasharray: 3 2;
  }
  .refused text {
    fill: var(--refused);
  }
</style>
