<script lang="ts">
  import type { Finding } from '../../base/finding.ts';
  import CommitLink from '../common/CommitLink.svelte';
  import Icon from '../common/Icon.svelte';
  import Text from '../common/Text.svelte';

  /** `linked` names the commit or ref that each is about. */
  const { findings, linked = false }: { findings: Finding[]; linked?: boolean } = $props();
</script>

<ul class="plain stack tight">
  {#each findings as { severity, code, message, oid, ref }, at (at)}
    <li>
      <span class={severity} role="img" aria-label={severity}><Icon name={severity} /></span>
      <span>
        <Text text={message} />
        <span class="chip mono">{code}</span>
        {#if linked && oid}<CommitLink {oid} />{:else if linked && ref}<code><Text text={ref} /></code>{/if}
      </span>
    </li>
  {/each}
</ul>

<style>
  li {
    display: grid;
    grid-template-columns: auto minmax(0, 1fr);
    gap: var(--space-2);
  }
  .error {
    color: var(--bad);
  }
  .warning {
    color: var(--warn);
  }
</style>
