<script lang="ts">
  import type { DeployedVerdict } from '../../shiplog/deployed.ts';
  import VerdictBadge from '../common/VerdictBadge.svelte';

  const { verdict }: { verdict: DeployedVerdict } = $props();
</script>

{#if verdict === 'absent'}
  <span class="chip">not in the repository</span>
{:else if verdict === 'not-audited'}
  <span class="chip">not audited</span>
{:else if verdict === 'unknown'}
  <span class="chip">not clearly named</span>
{:else}
  <VerdictBadge {verdict} />
{/if}
