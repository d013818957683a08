<script lang="ts">
  import { getWorkspace } from '../workspace.svelte.ts';
  import ThemeChoice from './ThemeChoice.svelte';

  const { linked }: { linked: boolean } = $props();
  const workspace = getWorkspace();

  // Leaving a link's visit loads the page without its query, so that nothing of the link's is left.
  const page = $derived(linked ? location.pathname : '');
  const place = $derived(linked || workspace.route.repository !== null ? null : workspace.route.tab);
</script>

<header class="row spread">
  <a class="brand" href="{page}#/">
    <svg viewBox="6 8 54 48" aria-hidden="true">
      <path d="M15 34l12 12 23-26" /><circle cx="15" cy="34" r="5" /><circle cx="27" cy="46" r="5" />
      <circle class="tip" cx="49" cy="21" r="5.5" />
    </svg>
    sigtrail
  </a>
  {#if !workspace.guest}
    <nav class="row" aria-label="Main">
      <a href="{page}#/" aria-current={place === 'overview' ? 'page' : null}>Repositories</a>
      <a href="{page}#/keys" aria-current={place === 'keys' ? 'page' : null}>Your keys</a>
      <a href="{page}#/journal" aria-current={place === 'journal' ? 'page' : null}>Validate</a>
      <ThemeChoice />
    </nav>
  {/if}
</header>

<style>
  header {
    padding-block: var(--space-3);
  }
  a {
    text-decoration: none;
  }
  .brand {
    display: flex;
    align-items: center;
    gap: var(--space-2);
    color: var(--text);
    font: 600 1.375rem var(--font-display);
  }
  svg {
    width: 1.75rem;
    fill: var(--bg);
    stroke: var(--accent);
    stroke-width: 4;
  }
  .tip {
    fill: var(--accent);
  }
  nav {
    gap: var(--space-4);
    font-size: var(--text-sm);
  }
  nav a {
    padding-block: var(--space-1);
    color: var(--muted);
  }
  nav a:hover,
  nav a[aria-current] {
    color: var(--text);
    text-decoration: underline;
    text-underline-offset: 0.4em;
  }
</style>
