<script lang="ts">
  import { onMount, untrack } from 'svelte';
  import type { SourceRequest } from '../../engine/engine.ts';
  import type { PickedFiles } from '../../files/picked.ts';
  import type { TagFiles } from '../../views/files.ts';
  import DropZone from '../common/DropZone.svelte';
  import FailureNotice from '../common/FailureNotice.svelte';
  import FilePicker from '../common/FilePicker.svelte';
  import Notice from '../common/Notice.svelte';
  import { Task } from '../common/task.svelte.ts';
  import Text from '../common/Text.svelte';
  import RELEASE from '../example/release.json';
  import FolderPicker from '../start/FolderPicker.svelte';
  import { droppedSource } from '../start/picked.ts';
  import { THE_EXAMPLE } from '../visit.ts';
  import { getWorkspace } from '../workspace.svelte.ts';
  import FileLists from './FileLists.svelte';

  const { oid }: { oid: string } = $props();
  const workspace = getWorkspace();
  const task = new Task();
  const isExample = $derived(workspace.claims?.by === THE_EXAMPLE && oid === RELEASE.tag);

  let files = $state.raw<PickedFiles | null>(null);
  let outcome = $state.raw<TagFiles | null>(null);
  let exceptText = $state(workspace.settings.filesExcept?.join('\n') ?? '');
  let section: HTMLElement;
  let heading: HTMLElement;

  const except = (): string[] =>
    exceptText
      .split('\n')
      .map((line) => line.trim())
      .filter(Boolean);

  function compare(picking: PickedFiles | Promise<PickedFiles>): Promise<boolean> {
    outcome = null;
    return task.run(async ({ signal }) => {
      const picked = await picking;
      signal.throwIfAborted();
      files = picked;
      const found = await workspace.engine.view('tagFiles', oid, picked, except());
      if (!signal.aborted) outcome = found;
    });
  }

  function filesOf(source: SourceRequest): PickedFiles {
    if (source.kind === 'folder') return { name: source.name, folder: source.folder };
    const { file } = source as { file: File };
    return { name: file.name, archive: file };
  }

  function checkExample(): Promise<boolean> {
    const isTampered = workspace.route.repository === 'tampered';
    return compare(import('../example/open-example.ts').then(({ exampleTarball }) => exampleTarball(isTampered)));
  }

  function addToAudit(ref: string): void {
    workspace.visit &&= { ...workspace.visit, files };
    void workspace.changeSettings({ refs: [ref], range: null, filesExcept: except() });
    workspace.go({ tab: 'overview' });
  }

  // A link that offers the comparison leads here, which is far down on a narrow screen.
  onMount(() => {
    if (workspace.route.params.check !== 'download') return;
    heading.focus({ preventScroll: true });
    section.scrollIntoView({ block: 'center' });
  });

  // Another audit may have another verdict on the tag.
  $effect(() => {
    if (!workspace.ready) return void (outcome = null);
    untrack(() => {
      if (files) void compare(files);
      else if (isExample && workspace.route.params.check === 'tarball')
        void checkExample().then(() => section?.scrollIntoView());
    });
  });
</script>

<section class="card stack" aria-labelledby="tag-files" bind:this={section}>
  <h3 id="tag-files" tabindex="-1" bind:this={heading}>Is your download this release?</h3>
  <DropZone ondrop={(data) => compare(droppedSource(data, 'files').then(filesOf))}>
    <p>Drop a tar, tar.gz, tar.xz or zip, or a folder. It does not leave this device.</p>
    <div class="row choices">
      {#if isExample}<button class="primary" onclick={checkExample}>Check the example's tarball</button>{/if}
      <FilePicker label="Choose an archive" onfiles={([file]) => compare(filesOf({ kind: 'file', file: file! }))} />
      <FolderPicker label="Choose a folder" wanted="files" onpick={(source) => compare(filesOf(source))} />
    </div>
  </DropZone>
  <FailureNotice failure={task.failure} />
  <div role="status">
    {#if task.busy}<p>Comparing…</p>{/if}
    {#if outcome && files}
      <Notice tone={outcome.tone}>
        <p><strong><Text text={files.name} />: <Text text={outcome.answer} /></strong></p>
        <p><Text text={outcome.signer} /></p>
        {#if outcome.notChecked.length > 0}<p class="small">Not checked: {outcome.notChecked.join(' ')}</p>{/if}
      </Notice>
    {/if}
  </div>
  {#if outcome}<FileLists groups={outcome.groups} />{/if}
  <details open={Boolean(workspace.settings.filesExcept?.length)}>
    <summary>Paths that may differ</summary>
    <label class="field">
      <span>One glob a line, from the top, such as <code>configure</code> or <code>**/Makefile.in</code></span>
      <textarea
        class="mono"
        rows="3"
        spellcheck="false"
        bind:value={exceptText}
        onchange={() => files && compare(files)}></textarea>
    </label>
  </details>
  {#if outcome?.ref}
    {@const { ref } = outcome}
    <div class="row">
      <button onclick={() => addToAudit(ref)}>Audit this tag with these files</button>
      <span class="hint">Narrows the scope to this tag, and puts the comparison into the answer and the report.</span>
    </div>
  {/if}
</section>

<style>
  .choices {
    justify-content: center;
  }
</style>
