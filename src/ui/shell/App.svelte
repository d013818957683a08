<script lang="ts">
  import { tick, untrack } from 'svelte';
  import { visible } from '../../base/wording.ts';
  import FailureNotice from '../common/FailureNotice.svelte';
  import Notice from '../common/Notice.svelte';
  import Text from '../common/Text.svelte';
  import { hasLink } from '../link.ts';
  import { Importer } from '../start/importer.svelte.ts';
  import StartPage from '../start/StartPage.svelte';
  import UpdateOffer from '../UpdateOffer.svelte';
  import { setWorkspace, type Workspace } from '../workspace.svelte.ts';
  import AuditPage from './AuditPage.svelte';
  import { openAddressed } from './addressed.ts';
  import Footer from './Footer.svelte';
  import Lazy from './Lazy.svelte';
  import Masthead from './Masthead.svelte';
  import { PANELS } from './panels.ts';

  interface LaunchQueue {
    setConsumer(consume: (launch: { files: FileSystemFileHandle[] }) => void): void;
  }

  const props: { workspace: Workspace } = $props();
  const workspace = setWorkspace(untrack(() => props.workspace));
  const importer = new Importer(workspace);
  const linked = hasLink(new URLSearchParams(location.search));

  // Beside a link, the hash chooses a view but never a repository.
  const wanted = $derived(linked ? null : workspace.route.repository);
  const auditing = $derived(linked || wanted !== null);
  const tab = $derived(workspace.route.tab);
  const screen = $derived(auditing ? 'audit' : tab === 'keys' || tab === 'journal' ? tab : 'start');
  const title = $derived.by(() => {
    const name = workspace.repository ? [visible(workspace.repository.name)] : [];
    return [...(screen === 'start' ? [] : [PANELS[tab].label]), ...name, 'sigtrail'].join(' · ');
  });

  const open = (): void => void workspace.open((control) => openAddressed(workspace.engine, wanted, control));
  const focusHeading = (): void => document.querySelector('h1')?.focus();

  // A link was opened before the page was drawn.
  $effect(() => {
    if (linked) return;
    void wanted;
    if (auditing) untrack(open);
    else untrack(() => workspace.close());
  });

  let first = true;
  $effect(() => {
    void screen;
    if (!first) void tick().then(focusHeading);
    first = false;
  });

  workspace.followStore();

  (window as { launchQueue?: LaunchQueue }).launchQueue?.setConsumer(({ files: [handle] }) => {
    if (!handle) return;
    workspace.go({ repository: null, tab: 'overview' });
    void importer.run('drop', async () => ({ kind: 'file', file: await handle.getFile() }));
  });

  /** A file that misses the drop zone would replace the page, and end whatever it is doing. */
  function ignoreFiles(event: DragEvent): void {
    if (event.dataTransfer?.types.includes('Files')) event.preventDefault();
  }
</script>

<svelte:head><title>{title}</title></svelte:head>
<svelte:window ondragover={ignoreFiles} ondrop={ignoreFiles} />

<div class="page">
  <Masthead {linked} />
  <main class="stack">
    <UpdateOffer busy={workspace.task.busy || importer.task.busy} />
    <FailureNotice failure={workspace.storeFailure} />
    {#if workspace.notices.length > 0}
      <div role="status">
        <Notice tone="warning">
          {#each workspace.notices as notice (notice)}<p><Text text={notice} /></p>{/each}
          <div><button class="small" onclick={() => (workspace.notices = [])}>Dismiss</button></div>
        </Notice>
      </div>
    {/if}
    {#if screen === 'audit'}
      {#key wanted}<AuditPage onretry={open} />{/key}
    {:else if screen === 'start'}
      <StartPage {importer} />
    {:else}
      <h1 class="visually-hidden" tabindex="-1">{PANELS[screen].label}</h1>
      <Lazy load={PANELS[screen].load} props={{}} />
    {/if}
  </main>
  <Footer />
</div>

<style>
  .page {
    max-width: 74rem;
    margin: 0 auto;
    padding: 0 clamp(var(--space-3), 4vw, var(--space-6)) var(--space-4);
  }
  main {
    padding-top: var(--space-4);
  }
</style>
