<script lang="ts" module>
  export const ROW_HEIGHT = 56;
</script>

<script lang="ts">
  import type { HTMLAnchorAttributes } from 'svelte/elements';
  import { count, shortOid, utcDate } from '../../base/wording.ts';
  import { shortRef } from '../../git/ref-kind.ts';
  import type { Row } from '../../views/rows.ts';
  import Text from '../common/Text.svelte';
  import VerdictBadge from '../common/VerdictBadge.svelte';
  import GraphCell from './GraphCell.svelte';

  const EXEMPTIONS: Record<NonNullable<Row['exemption']>, string> = {
    pinned: 'Covered by the pin.',
    shiplog: "Judged by the journal's policy.",
    level: 'Does not count at this level.',
    'clean-merge': 'A clean merge.',
  };

  const { row, lanes, ...link }: { row: Row | undefined; lanes: number } & HTMLAnchorAttributes = $props();
</script>

<div class="slot" style:height="{ROW_HEIGHT}px">
  {#if row}
    {#if row.graph}<GraphCell graph={row.graph} {lanes} height={ROW_HEIGHT} verdict={row.verdict} />{/if}
    <a {...link}>
      <span class="verdict"><VerdictBadge verdict={row.verdict} /></span>
      <span class="subject">
        {#if row.errors > 0}<span class="chip errors">{count(row.errors, 'error')}</span>{/if}
        {#each row.refs as ref (ref)}<span class="chip ref"><Text text={shortRef(ref)} /></span>{/each}
        <Text text={row.subject} />
      </span>
      <span class="detail small muted">
        {#if row.vouchedBy && row.verdict !== 'trusted'}
          Brought in by <span class="mono">{shortOid(row.vouchedBy)}</span>.
        {:else if row.exemption && row.verdict !== 'trusted'}
          {EXEMPTIONS[row.exemption]}
        {/if}
        <Text text={row.detail} />
      </span>
      <span class="who small">
        <Text text={row.name} />{#if row.forge}<span class="muted">, via <Text text={row.forge} /></span>{/if}
      </span>
      <span class="when small muted">{utcDate(row.time)} · <span class="mono">{shortOid(row.oid)}</span></span>
    </a>
  {/if}
</div>

<style>
  .slot {
    display: flex;
  }
  .slot:has(a[href]):hover {
    background: var(--surface-2);
  }
  a {
    display: grid;
    flex: 1;
    grid-template: 'verdict subject who' auto 'verdict detail when' auto / 7.25rem minmax(0, 1fr) 13.5rem;
    align-content: center;
    align-items: center;
    column-gap: var(--space-3);
    min-width: 0;
    padding-inline: var(--space-3);
    border-bottom: 1px solid var(--border);
    color: inherit;
    outline-offset: -2px;
    text-decoration: none;
  }
  a > span {
    overflow: hidden;
    text-overflow: ellipsis;
    white-space: nowrap;
  }
  .verdict {
    grid-area: verdict;
  }
  .subject {
    grid-area: subject;
  }
  .detail {
    grid-area: detail;
  }
  .who {
    grid-area: who;
    text-align: right;
  }
  .when {
    grid-area: when;
    font-variant-numeric: tabular-nums;
    text-align: right;
  }
  .ref {
    margin-right: var(--space-1);
    background: var(--accent-bg);
    color: var(--accent);
  }
  .errors {
    background: var(--bad-bg);
    color: var(--bad);
    font-weight: 600;
  }
  @container (width < 40rem) {
    a {
      grid-template: 'subject subject' auto 'verdict detail' auto / auto minmax(0, 1fr);
      column-gap: var(--space-2);
      padding-inline: var(--space-2);
    }
    .who,
    .when {
      display: none;
    }
  }
</style>
