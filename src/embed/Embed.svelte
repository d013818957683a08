<script lang="ts">
  import { untrack } from 'svelte';
  import type { Report } from '../audit/report.ts';
  import AnswerLabel from '../ui/common/AnswerLabel.svelte';
  import FailureNotice from '../ui/common/FailureNotice.svelte';
  import TaskProgress from '../ui/common/TaskProgress.svelte';
  import Text from '../ui/common/Text.svelte';
  import { openLink, parseLink } from '../ui/link.ts';
  import Lazy from '../ui/shell/Lazy.svelte';
  import { setWorkspace, type Workspace } from '../ui/workspace.svelte.ts';
  import type { Size } from './messages.ts';
  import Provenance from './Provenance.svelte';

  const props: { workspace: Workspace; size: Size } = $props();
  const workspace = setWorkspace(untrack(() => props.workspace));
  const appUrl = `./index.html${location.search}`;
  const loadPicture = (): Promise<typeof import('../ui/chain/LanesPicture.svelte')> =>
    import('../ui/chain/LanesPicture.svelte');
  const loadAudit = (): Promise<typeof import('../ui/shell/AuditPage.svelte')> =>
    import('../ui/shell/AuditPage.svelte');

  let latest = $state.raw<Report | null>(null);
  const report = $derived(workspace.ready ? latest : null);
  window.addEventListener('sigtrail:report', (event) => (latest = (event as CustomEvent<Report>).detail));

  function open(): void {
    void workspace.open(async (control) => {
      const link = parseLink(new URLSearchParams(location.search), location.href);
      return openLink(workspace.engine, link, 'embed', control);
    });
  }
  open();
  workspace.followStore();

  /** The small sizes have no room for a commit's detail, so their links lead to the app. */
  function openInApp(event: MouseEvent): void {
    const hash = (event.target as Element).closest('a[href^="#"]')?.getAttribute('href');
    if (!hash || props.size === 'full') return;
    event.preventDefault();
    window.open(appUrl + hash, '_blank', 'noopener');
  }
</script>

<svelte:document onclick={openInApp} />

<main class="stack {props.size}" class:card={props.size !== 'badge'}>
  {#if props.size === 'full'}
    <Lazy load={loadAudit} props={{ onretry: open }} />
    {#if report}<Provenance {report} />{/if}
  {:else if report}
    <div class="answer" role="status">
      <AnswerLabel of={report} />
      <h1><Text text={report.summary} /> <a href={appUrl} target="_blank" rel="noopener">Details</a></h1>
      {#if report.result === 'pass'}<p class="small">{report.level.unproved}</p>{/if}
      <Provenance {report} />
    </div>
    {#if props.size === 'chain'}<Lazy load={loadPicture} props={{ of: 'chain' }} />{/if}
  {:else}
    <h1 class="visually-hidden">Who wrote this history?</h1>
    {#if workspace.task.failure}<FailureNotice failure={workspace.task.failure} />{:else}<TaskProgress
        task={workspace.task}
      />{/if}
  {/if}
</main>

<style>
  .full {
    background: var(--bg);
  }
  .badge {
    padding: var(--space-2) var(--space-3);
    border: 1px solid var(--border);
    border-radius: var(--radius);
    background: var(--surface);
  }
  .answer {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: var(--space-1);
  }
  .answer h1 {
    font: 600 var(--text-md) / 1.5 var(--font);
  }
  a {
    font-weight: 400;
  }
</style>
