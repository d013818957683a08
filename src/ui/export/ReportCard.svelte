<script lang="ts">
  import type { ReportFormat } from '../../evidence/formats.ts';
  import { saveAs } from '../common/download.ts';
  import FailureNotice from '../common/FailureNotice.svelte';
  import { Task } from '../common/task.svelte.ts';
  import TaskProgress from '../common/TaskProgress.svelte';
  import { getWorkspace } from '../workspace.svelte.ts';
  import { fileName } from './file-name.ts';

  const FORMATS: { format: ReportFormat; type: string; use: string }[] = [
    { format: 'html', type: 'text/html', use: 'One page to read, print or mail.' },
    { format: 'csv', type: 'text/csv', use: 'A table for a spreadsheet.' },
    { format: 'json', type: 'application/json', use: 'Everything, for programs.' },
    { format: 'sarif', type: 'application/sarif+json', use: 'For code scanning tools.' },
  ];

  const workspace = getWorkspace();
  const task = new Task();
  let isDated = $state(true);

  function download(format: ReportFormat, type: string): void {
    void task.run(async ({ signal }) => {
      const filing = { name: workspace.visit?.repository.name, date: isDated ? new Date() : undefined };
      const file = await workspace.engine.view('reportFile', format, filing);
      if (!signal.aborted) saveAs(fileName(workspace, `report.${format}`), file, type);
    });
  }
</script>

<section class="card stack" aria-labelledby="export-report">
  <h3 id="export-report">Report</h3>
  <p>
    The result, with every verdict and finding. It states which commits, root, keys and rules it rests on, and what was
    not checked. Its reader has to take your word for it.
  </p>
  <label class="check">
    <input type="checkbox" bind:checked={isDated} />
    <span>Put today's date on the HTML and the CSV</span>
  </label>
  <ul class="plain">
    {#each FORMATS as { format, type, use } (format)}
      <li class="stack tight">
        <button type="button" disabled={!workspace.ready} onclick={() => download(format, type)}>
          Download {format.toUpperCase()}
        </button>
        <span class="hint">{use}</span>
      </li>
    {/each}
  </ul>
  <TaskProgress {task} />
  <FailureNotice failure={task.failure} />
</section>

<style>
  ul {
    display: grid;
    grid-template-columns: repeat(auto-fit, minmax(12rem, 1fr));
    gap: var(--space-4);
    align-items: start;
  }
</style>
