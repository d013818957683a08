<!-- Only the tabs that the repository gives a use for, and the one that is open. -->
<script lang="ts">
  import { useView } from '../common/view.svelte.ts';
  import { type Tab, TABS } from '../routes.ts';
  import { getWorkspace } from '../workspace.svelte.ts';
  import { PANELS } from './panels.ts';

  const workspace = getWorkspace();
  const uses = useView('uses');
  const current = $derived(workspace.route.tab);
  const optional: Partial<Record<Tab, boolean>> = $derived({
    tags: false,
    signers: false,
    chain: false,
    adopt: false,
    // A pin or an override under Journal may be what stops the audit.
    journal: workspace.task.failure !== null,
    ...uses.value,
  });
</script>

<nav aria-label="Sections">
  {#each TABS.filter((tab) => tab === current || (optional[tab] ?? true)) as tab (tab)}
    <a href={workspace.href({ tab })} aria-current={tab === current ? 'page' : null}>{PANELS[tab].label}</a>
  {/each}
</nav>

<style>
  nav {
    display: flex;
    flex-wrap: wrap;
    gap: 0 clamp(var(--space-4), 2.5vw, var(--space-5));
    border-bottom: 1px solid var(--border);
  }
  nav a {
    margin-bottom: -1px;
    padding: var(--space-2) 0;
    border-bottom: 2px solid transparent;
    color: var(--muted);
    font-weight: 550;
    text-decoration: none;
  }
  nav a:hover {
    color: var(--text);
  }
  nav a[aria-current] {
    border-color: var(--accent);
    color: var(--text);
  }
  @media (width < 40rem) {
    nav {
      column-gap: var(--space-3);
      font-size: var(--text-sm);
    }
  }
</style>
