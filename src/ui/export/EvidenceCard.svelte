<script lang="ts">
  import { count } from '../../base/wording.ts';
  import type { EvidenceFile } from '../../views/exports.ts';
  import { saveAs } from '../common/download.ts';
  import FailureNotice from '../common/FailureNotice.svelte';
  import { byteSize } from '../common/format.ts';
  import Notice from '../common/Notice.svelte';
  import { Task } from '../common/task.svelte.ts';
  import TaskProgress from '../common/TaskProgress.svelte';
  import { useView } from '../common/view.svelte.ts';
  import { getWorkspace } from '../workspace.svelte.ts';
  import { fileName } from './file-name.ts';

  const workspace = getWorkspace();
  const task = new Task();
  const journals = useView('journalOverview');
  let withLogs = $state(false);
  let made = $state.raw<(EvidenceFile & { audit: number }) | null>(null);

  const { keys, rules, acceptCleanMerges } = $derived(workspace.profile);

  function download(): void {
    made = null;
    void task.run(async ({ signal }) => {
      const audit = workspace.audits;
      const evidence = await workspace.engine.view('evidenceFile', withLogs);
      if (signal.aborted) return;
      saveAs(fileName(workspace, 'evidence.zip'), evidence.file, 'application/zip');
      made = { ...evidence, audit };
    });
  }
</script>

<section class="card stack" aria-labelledby="export-evidence">
  <h3 id="export-evidence">Evidence</h3>
  <p>
    Lets someone else check for themselves. They drop the file into sigtrail, which works out every verdict afresh and
    shows your keys and pins as your claims.
  </p>
  <p class="muted">
    It holds the commits, tags, folder listings and key lists that the audit read, the names of all refs, and your
    settings{keys.length > 0 ? `, with ${count(keys.length, 'labelled public key')}` : ''}.
    {#if !rules?.max_file_size && !acceptCleanMerges}It holds no source code.{/if}
  </p>
  {#if rules?.max_file_size}
    <Notice tone="warning">
      <p>It will hold source code: the rule on file sizes can be checked only against the files themselves.</p>
    </Notice>
  {:else if acceptCleanMerges}
    <Notice tone="warning">
      <p>It may hold source code: a merge is shown to be clean by the files that both of its sides changed.</p>
    </Notice>
  {/if}
  {#if journals.value}
    <label class="check">
      <input type="checkbox" bind:checked={withLogs} />
      Include the deployment logs, which may hold secrets
    </label>
  {/if}
  <div class="row">
    <button type="button" class="primary" disabled={!workspace.ready} onclick={download}>Download evidence</button>
  </div>
  <TaskProgress {task} />
  <FailureNotice failure={task.failure} />
  <p role="status">
    {#if made?.audit === workspace.audits}
      Made a file of {byteSize(made.file.size)}. Its audit {made.result === 'pass' ? 'passes' : 'fails'}. Changes since
      your earlier audits are not part of it.
    {/if}
  </p>
</section>

<style>
  p:empty {
    position: absolute;
  }
</style>
