<!-- The picture in words: one row for each change of keys, and one for each key. -->
<script lang="ts">
  import { grouped, utcDate } from '../../base/wording.ts';
  import type { Lane, Lanes } from '../../views/lanes.ts';
  import CommitLink from '../common/CommitLink.svelte';
  import Text from '../common/Text.svelte';

  const { lanes }: { lanes: Lanes } = $props();

  const nameOf = (lane: Lane): string => lane.name || lane.key;
  const names = (positions: number[]): string => positions.map((at) => nameOf(lanes.lanes[at]!)).join(', ') || 'nobody';
  const sum = (lane: Lane, kind: 'trusted' | 'notTrusted'): string =>
    grouped(lane.cells.reduce((total, cell) => total + cell[kind], 0));
  const numberOf = (position: number): number => lanes.epochs[position]!.number;
  const periods = ({ runs }: Lane): string =>
    runs.map(([from, to]) => (from === to ? numberOf(from) : `${numberOf(from)} to ${numberOf(to)}`)).join(', ') ||
    'none';
</script>

<div class="table-scroll">
  <table>
    <caption class="visually-hidden">Changes of keys</caption>
    <thead>
      <tr><th>Period</th><th>Commit</th><th>Signed by</th><th>Admitted</th><th>Removed</th><th>Breaks</th></tr>
    </thead>
    <tbody>
      {#each lanes.epochs as epoch (epoch.oid)}
        <tr>
          <th scope="row">
            {epoch.number}
            {#if epoch.replaces.join() !== String(epoch.number - 1 || '')}
              <div class="hint">follows {epoch.replaces.join(' and ')}</div>
            {/if}
          </th>
          <td>
            <CommitLink oid={epoch.oid} /> <span class="hint">{utcDate(epoch.time)}</span><br /><Text
              text={epoch.subject}
            />
          </td>
          <td><Text text={names(epoch.signer === null ? [] : [epoch.signer])} /></td>
          <td><Text text={names(epoch.admitted)} /></td>
          <td><Text text={names(epoch.removed)} /></td>
          <td>{epoch.breakCount || 'none'}</td>
        </tr>
      {/each}
    </tbody>
  </table>
</div>
<table>
  <caption class="visually-hidden">Keys</caption>
  <thead>
    <tr><th>Key</th><th>Listed in periods</th><th class="number">Trusted</th><th class="number">Not trusted</th></tr>
  </thead>
  <tbody>
    {#each lanes.lanes as lane (lane.key)}
      <tr>
        <th scope="row">
          <Text text={lane.name} />
          {#if lane.kind === 'listed' || lane.kind === 'outsider'}<div class="mono hint">
              <Text text={lane.key} />
            </div>{/if}
        </th>
        <td>
          {periods(lane)}{#if lane.retiredAt !== null}<div class="hint">retired {utcDate(lane.retiredAt)}</div>{/if}
        </td>
        <td class="number">{sum(lane, 'trusted')}</td>
        <td class="number">{sum(lane, 'notTrusted')}</td>
      </tr>
    {/each}
  </tbody>
</table>
