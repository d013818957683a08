<script lang="ts">
  import type { Verdict } from '../../trust/ruling.ts';
  import Icon from './Icon.svelte';

  const ICONS = {
    trusted: 'good',
    untrusted: 'warning',
    unverifiable: 'unknown',
    invalid: 'error',
    unsigned: 'none',
    pending: 'pending',
  } as const;

  const { verdict }: { verdict: Verdict | 'pending' } = $props();
</script>

<span class="badge {verdict}"><Icon name={ICONS[verdict]} />{verdict}</span>

<style>
  .badge {
    display: inline-flex;
    align-items: center;
    gap: 0.3em;
    padding: 0.05em 0.6em 0.05em 0.35em;
    border-radius: 1em;
    background: var(--surface-2);
    color: var(--muted);
    font: 600 var(--text-sm) / 1.55 var(--font);
    vertical-align: middle;
    white-space: nowrap;
  }
  .trusted {
    background: var(--good-bg);
    color: var(--good);
  }
  .untrusted {
    background: var(--warn-bg);
    color: var(--warn);
  }
  .unverifiable {
    background: var(--unknown-bg);
    color: var(--unknown);
  }
  .invalid {
    background: var(--bad-bg);
    color: var(--bad);
  }
</style>
