<script lang="ts">
  import type { Snippet } from 'svelte';
  import Icon from './Icon.svelte';

  const { tone = 'info', children }: { tone?: 'info' | 'good' | 'warning' | 'error'; children: Snippet } = $props();
</script>

<div class="notice {tone}">
  <span class="icon" role="img" aria-label={tone}><Icon name={tone} /></span>
  <div class="stack tight">{@render children()}</div>
</div>

<style>
  .notice {
    display: grid;
    grid-template-columns: auto minmax(0, 1fr);
    gap: var(--space-3);
  }
  .icon {
    color: var(--tone, var(--accent));
  }
</style>
