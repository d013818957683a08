<script lang="ts">
  import { count, utcDate } from '../../base/wording.ts';
  import { saveAs } from '../common/download.ts';
  import FailureNotice from '../common/FailureNotice.svelte';
  import FilePicker from '../common/FilePicker.svelte';
  import { byteSize } from '../common/format.ts';
  import { Task } from '../common/task.svelte.ts';
  import TaskProgress from '../common/TaskProgress.svelte';
  import { getWorkspace } from '../workspace.svelte.ts';
  import type { Importer } from './importer.svelte.ts';
  import StoredItem from './StoredItem.svelte';

  const { importer }: { importer: Importer } = $props();
  const workspace = getWorkspace();
  const { engine } = workspace;
  const task = new Task();

  let outcome = $state('');

  const repositories = $derived(workspace.repositories?.toSorted((a, b) => b.updatedAt - a.updatedAt));
  const { storage, linkCopies } = $derived(workspace);

  async function act(done: string, work: Parameters<Task['run']>[0]): Promise<void> {
    outcome = '';
    if (await task.run(work)) outcome = done;
    await workspace.refresh();
  }

  const backUp = (): Promise<void> =>
    act('The backup was handed to your downloads.', async (control) => {
      saveAs(`sigtrail-${utcDate(Date.now() / 1000)}.backup`, await engine.backUp(control));
    });
  const restore = ([file]: File[]): Promise<void> =>
    act('The backup was restored.', (control) => engine.restore(file!, control));
  const clearCopies = (): Promise<void> =>
    act('The copies were deleted.', async () => {
      for (const { id } of linkCopies) await engine.deleteRepository(id);
    });
</script>

<section class="stack" aria-labelledby="stored">
  <div>
    <h2 id="stored">Your repositories</h2>
    {#if repositories?.length}
      <ul class="plain">
        {#each repositories as repository (repository.id)}<StoredItem {repository} {importer} />{/each}
      </ul>
    {:else if repositories}
      <p class="muted">None yet. What you open is kept here, so that you can audit it again offline.</p>
    {/if}
  </div>
  {#if storage}
    <div class="row spread">
      <p class="hint">
        {#if !storage.durable}
          Nothing can be stored here: what you open is gone when this page closes.
        {:else}
          {#if storage.usedBytes !== null}
            {byteSize(storage.usedBytes)} used{storage.quotaBytes ? ` of ${byteSize(storage.quotaBytes)}` : ''}.
          {/if}
          {storage.persisted
            ? 'The browser has promised to keep it.'
            : 'The browser may clear it when space runs low, so back up what matters.'}
        {/if}
      </p>
      <div class="row small">
        {#if linkCopies.length > 0}
          <button onclick={clearCopies}>Delete {count(linkCopies.length, 'copy', 'copies')} kept for links</button>
        {/if}
        <button onclick={backUp}>Back up everything</button>
        <FilePicker label="Restore a backup" onfiles={restore} />
      </div>
    </div>
  {/if}
  <TaskProgress {task} />
  <FailureNotice failure={task.failure} />
  <p role="status">{outcome}</p>
</section>

<style>
  h2 {
    margin-bottom: var(--space-2);
  }
</style>
