<script lang="ts">
  import type { GraphRow } from '../../views/commit-graph.ts';

  const { graph, lanes, height, verdict }: { graph: GraphRow; lanes: number; height: number; verdict: string } =
    $props();

  const x = (lane: number): number => 16 + lane * 12;
  const middle = $derived(height / 2);

  function curve(from: number, top: number, to: number): string {
    return `M${x(from)} ${top}C${x(from)} ${top + middle * 0.6} ${x(to)} ${top + middle * 0.4} ${x(to)} ${top + middle}`;
  }

  const lines = $derived([
    ...graph.passing.map((lane) => `M${x(lane)} 0v${height}`),
    ...graph.arriving.map((lane) => curve(lane, 0, graph.lane)),
    ...graph.leaving.map((lane) => curve(graph.lane, middle, lane)),
  ]);
</script>

<svg width={x(lanes) - 4} {height} aria-hidden="true">
  <path d={lines.join('')} />
  {#if graph.cut}<path d="M{x(graph.lane)} {middle}l5 18" stroke-dasharray="2 3" />{/if}
  <circle cx={x(graph.lane)} cy={middle} r="4.5" style:fill="var(--{verdict})" />
</svg>

<style>
  svg {
    flex: none;
  }
  path {
    fill: none;
    stroke: var(--border-strong);
    stroke-width: 1.5;
  }
  circle {
    stroke: var(--surface);
    stroke-width: 1.5;
  }
</style>
