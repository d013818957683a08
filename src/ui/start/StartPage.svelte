<script lang="ts">
  import type { SourceRequest } from '../../engine/engine.ts';
  import DropZone from '../common/DropZone.svelte';
  import FilePicker from '../common/FilePicker.svelte';
  import { getWorkspace } from '../workspace.svelte.ts';
  import CloneForm from './CloneForm.svelte';
  import FolderPicker from './FolderPicker.svelte';
  import type { Importer } from './importer.svelte.ts';
  import ImportStatus from './ImportStatus.svelte';
  import { droppedSource } from './picked.ts';
  import StoredList from './StoredList.svelte';
  import TrailSketch from './TrailSketch.svelte';

  const { importer }: { importer: Importer } = $props();
  const workspace = getWorkspace();

  const open = (source: SourceRequest): void => void importer.run('drop', () => source);
</script>

<div class="stack loose">
  <div class="hero">
    <div class="stack">
      <h1 tabindex="-1">Who really wrote this git history?</h1>
      <p class="lead muted">
        sigtrail checks every signature, and whether its key had the right to sign at that point. It runs in this
        browser, works offline and uploads nothing.
      </p>
      <div class="row">
        <a class="button" href={workspace.href({ repository: 'example', tab: 'overview' })}>See an example</a>
        <a class="button" href={workspace.href({ repository: 'tampered', tab: 'overview' })}>See its tampered twin</a>
      </div>
    </div>
    <TrailSketch />
  </div>

  <div class="columns">
    <section class="card local" aria-labelledby="local">
      <h2 id="local">From this computer</h2>
      <DropZone ondrop={(data) => importer.run('drop', () => droppedSource(data))}>
        <p><strong>Drop a project's folder, a git bundle, a zip or an evidence file</strong></p>
        <div class="row pickers">
          <FilePicker label="Choose a file" primary onfiles={([file]) => open({ kind: 'file', file: file! })} />
          <FolderPicker label="Choose a folder" onpick={open} />
        </div>
        <p class="hint">Choose the folder that holds <code>.git</code>. Only its history is read.</p>
      </DropZone>
      <ImportStatus {importer} place="drop" />
    </section>
    <section class="card stack" aria-labelledby="remote">
      <h2 id="remote">From a server</h2>
      <CloneForm {importer} />
    </section>
  </div>

  <StoredList {importer} />
</div>

<style>
  .hero {
    display: grid;
    grid-template-columns: minmax(0, 6fr) minmax(0, 5fr);
    align-items: center;
    gap: var(--space-6);
    padding-top: var(--space-5);
  }
  h1 {
    font-size: clamp(2rem, 5vw, 3rem);
    letter-spacing: -0.015em;
    line-height: 1.08;
    text-wrap: balance;
  }
  .lead {
    max-width: 33rem;
    font-size: var(--text-lg);
  }
  .columns {
    grid-template-columns: repeat(auto-fit, minmax(min(100%, 22rem), 1fr));
  }
  .local {
    display: grid;
    grid-template: auto 1fr / minmax(0, 1fr);
    gap: var(--space-4);
  }
  .pickers {
    justify-content: center;
  }
  @media (width < 50rem) {
    .hero {
      grid-template-columns: minmax(0, 1fr);
      gap: var(--space-4);
      padding-top: 0;
    }
  }
</style>
