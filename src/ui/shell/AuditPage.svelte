<script lang="ts">
  import { untrack } from 'svelte';
  import ArrivingCommits from '../commits/ArrivingCommits.svelte';
  import FailureNotice from '../common/FailureNotice.svelte';
  import TaskProgress from '../common/TaskProgress.svelte';
  import Text from '../common/Text.svelte';
  import GithubSource from '../github/GithubSource.svelte';
  import { parseLink } from '../link.ts';
  import BundleCommands from '../start/BundleCommands.svelte';
  import { getWorkspace } from '../workspace.svelte.ts';
  import Lazy from './Lazy.svelte';
  import { PANELS } from './panels.ts';
  import Tabs from './Tabs.svelte';
  import VisitNotices from './VisitNotices.svelte';

  const { onretry }: { onretry: () => void } = $props();
  const workspace = getWorkspace();
  const { task } = workspace;

  const repository = $derived(workspace.repository);
  const isUnnamed = $derived(repository?.name === 'evidence' && repository.evidence !== null);
  const tab = $derived(workspace.route.tab);
  const panel = $derived(PANELS[tab]);

  // A panel keeps its last answer, dimmed, while a change is audited; but never once that has failed.
  let audited = $state(false);
  $effect.pre(() => {
    if (workspace.ready) audited = true;
    else if (!task.busy || !repository) audited = false;
  });

  // A link inside a panel goes with the panel, and would leave the focus nowhere.
  let heading: HTMLElement;
  let shownTab = untrack(() => tab);
  $effect(() => {
    if (tab !== shownTab && document.activeElement === document.body) heading.focus();
    shownTab = tab;
  });

  const waiting = $derived(task.busy && !workspace.ready);
  const linkedSource = (): string => parseLink(new URLSearchParams(location.search), location.href).source;
</script>

<div>
  <h1 tabindex="-1" bind:this={heading}>
    {#if repository}<Text text={isUnnamed ? 'Who wrote this history?' : repository.name} />{:else if task.failure}No
      audit was possible{:else}Opening…{/if}
  </h1>
  {#if repository && 'url' in repository.source}<p class="hint"><Text text={repository.source.url} /></p>{/if}
</div>

{#if repository}
  <Tabs />
  <VisitNotices />
{/if}

{#if waiting}<div class="card" class:floating={audited}><TaskProgress {task} /></div>{/if}

<FailureNotice failure={task.failure}>
  <div class="row">
    <button onclick={repository ? () => workspace.reaudit() : onretry}>Try again</button>
    {#if repository && tab !== 'scope'}<a href={workspace.href({ tab: 'scope' })}>Check the scope</a>{/if}
  </div>
</FailureNotice>
<GithubSource {onretry} />
{#if task.failure?.code === 'cors' && !repository}<div class="card"><BundleCommands url={linkedSource()} /></div>{/if}

{#if repository && (audited || !panel.needsAudit)}
  <div class:outdated={waiting && panel.needsAudit} aria-busy={waiting}>
    {#key tab}<Lazy load={panel.load} props={{}} />{/key}
  </div>
{:else if repository && waiting}
  <ArrivingCommits />
{/if}

<style>
  .floating {
    position: fixed;
    z-index: 1;
    inset: auto var(--space-4) var(--space-4) auto;
    width: min(24rem, 100% - 2rem);
    padding: var(--space-4);
    box-shadow: 0 4px 24px rgb(0 0 0 / 20%);
  }
  .outdated {
    filter: grayscale(1);
    transition: filter 0s 0.2s;
  }
</style>
