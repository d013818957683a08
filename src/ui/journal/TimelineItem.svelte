<script lang="ts">
  import { count, shortOid, utcTime } from '../../base/wording.ts';
  import type { TimelineRow } from '../../views/journal/timeline.ts';
  import Icon from '../common/Icon.svelte';
  import Text from '../common/Text.svelte';
  import VerdictBadge from '../common/VerdictBadge.svelte';
  import { getWorkspace } from '../workspace.svelte.ts';
  import DeployedBadge from './DeployedBadge.svelte';

  const { row }: { row: TimelineRow } = $props();
  const workspace = getWorkspace();
  const reason = $derived(row.reason?.replace(/\s+/g, ' ').trim());
</script>

<li class:broken={row.errors > 0}>
  <div>
    <p class="row">
      <a href={workspace.href({ item: row.oid })}>
        {row.seq === null ? '' : `#${row.seq}`}
        <Text text={row.service || (row.seq === null ? 'Unreadable entry' : 'No service')} />
      </a>
      {#if row.status}<span class="chip"><Text text={row.status} /></span>{/if}
      {#if row.errors > 0}<span class="small errors"><Icon name="error" /> {count(row.errors, 'error')}</span>{/if}
      {#if row.warnings > 0}<span class="hint"><Icon name="warning" /> {count(row.warnings, 'warning')}</span>{/if}
    </p>
    {#if row.artifact}<p class="small"><code><Text text={row.artifact} /></code></p>{/if}
    {#if row.repoHead}
      <p class="small"><code><Text text={shortOid(row.repoHead)} /></code> <Text text={row.subject ?? ''} /></p>
    {/if}
    <p class="hint">
      {utcTime(row.time)} · <Text text={row.author} />
      {#if reason}· <Text text={reason} />{/if}
    </p>
  </div>
  <p class="verdicts hint">
    <span>Entry <VerdictBadge verdict={row.verdict} /></span>
    <span>Code <DeployedBadge verdict={row.deployed} /></span>
  </p>
</li>

<style>
  li {
    position: relative;
    display: flex;
    flex-wrap: wrap;
    align-items: center;
    gap: var(--space-1) var(--space-4);
    margin-left: 0.35rem;
    padding: var(--space-2) 0 var(--space-3) var(--space-5);
    border-left: 2px solid var(--border);
  }
  li::before {
    position: absolute;
    top: 0.85rem;
    left: calc(-0.375rem - 1px);
    width: 0.75rem;
    height: 0.75rem;
    border-radius: 50%;
    background: var(--border-strong);
    content: '';
  }
  li.broken::before {
    border-radius: 0;
    background: var(--bad);
  }
  div {
    flex: 1 1 18rem;
    min-width: 0;
    overflow-wrap: anywhere;
  }
  a {
    font-weight: 600;
  }
  .errors {
    color: var(--bad);
    font-weight: 600;
  }
  .verdicts {
    display: flex;
    flex: 0 1 22rem;
    flex-wrap: wrap;
    gap: var(--space-1) var(--space-3);
  }
  .verdicts > span:first-child {
    min-width: min(9.5rem, 40%);
  }
</style>
