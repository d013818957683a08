<!-- Installs the service worker, and offers a new version without ever forcing it. -->
<script lang="ts">
  import Notice from './common/Notice.svelte';
  import { getWorkspace } from './workspace.svelte.ts';

  const LOOK_EVERY_MS = 60 * 60 * 1000;

  const workspace = getWorkspace();
  const { busy }: { busy: boolean } = $props();
  let takeOver = $state<(() => Promise<void>) | null>(null);
  let othersAreOpen = $state(false);

  async function install(): Promise<void> {
    const { Workbox, messageSW } = await import('workbox-window');
    const workbox = new Workbox('./service.js');
    workbox.addEventListener('waiting', ({ sw }) => {
      takeOver = async () => {
        workbox.addEventListener('controlling', () => location.reload());
        othersAreOpen = !(await messageSW(sw!, { type: 'take-over' }));
      };
    });
    await workbox.register();
    setInterval(() => void workbox.update().catch(() => {}), LOOK_EVERY_MS);
  }

  let mayInstall = import.meta.env.MODE === 'production' && !workspace.guest && 'serviceWorker' in navigator;

  // Caching the whole app would compete with the audit that a link starts as the page loads.
  $effect(() => {
    if (busy || !mayInstall) return;
    const timer = setTimeout(() => {
      mayInstall = false;
      // Where a browser refuses service workers, the app still works online.
      install().catch(() => {});
    });
    return () => clearTimeout(timer);
  });
</script>

{#if takeOver}
  <div role="status">
    <Notice>
      <p>A new version of sigtrail is ready. Your repositories, keys and pins stay as they are.</p>
      {#if othersAreOpen}<p>Close sigtrail's other tabs first, so that no audit there is cut short.</p>{/if}
      <div class="row">
        <button class="small" disabled={busy} onclick={takeOver}>Update and reload</button>
        <button class="small quiet" onclick={() => (takeOver = null)}>Later</button>
        {#if busy}<span class="hint">It waits until the work in progress has ended.</span>{/if}
      </div>
    </Notice>
  </div>
{/if}
