<script lang="ts">
  import Icon from '../common/Icon.svelte';
  import { getWorkspace } from '../workspace.svelte.ts';

  /** `holds` is whether the history has what was pinned. */
  const { pin, holds }: { pin: string | null; holds: boolean } = $props();
  const workspace = getWorkspace();
  const own = $derived(workspace.profile.pinOrigin === 'auditor');
</script>

{#if pin === null}
  <strong class="open"><Icon name="warning" /> not pinned</strong>
{:else if !holds}
  <strong class="broken"><Icon name="error" /> not what was pinned</strong>
{:else if own}
  <strong class="own"><Icon name="pin" /> pinned by you</strong>
{:else}
  <strong><Icon name="pin" /> pinned by {workspace.claims?.by ?? 'somebody else'}</strong>, not by you
{/if}

<style>
  .open {
    color: var(--warn);
  }
  .broken {
    color: var(--bad);
  }
  .own {
    color: var(--good);
  }
</style>
