<script lang="ts">
  import { utcTime } from '../../base/wording.ts';
  import type { SourceRequest, StoredRepository } from '../../engine/engine.ts';
  import AnswerLabel from '../common/AnswerLabel.svelte';
  import FailureNotice from '../common/FailureNotice.svelte';
  import FilePicker from '../common/FilePicker.svelte';
  import { byteSize } from '../common/format.ts';
  import Notice from '../common/Notice.svelte';
  import { Task } from '../common/task.svelte.ts';
  import Text from '../common/Text.svelte';
  import { getWorkspace } from '../workspace.svelte.ts';
  import CloneForm from './CloneForm.svelte';
  import FolderPicker from './FolderPicker.svelte';
  import type { Importer } from './importer.svelte.ts';
  import ImportStatus from './ImportStatus.svelte';

  const { repository, importer }: { repository: StoredRepository; importer: Importer } = $props();
  const workspace = getWorkspace();
  const deleting = new Task();

  let asking = $state<'update' | 'delete' | null>(null);

  const { id, name, source, lastResult, lastAnswer } = $derived(repository);
  const origin = $derived(
    'url' in source ? source.url : repository.evidence ? 'From an evidence file' : `From a ${source.kind}`,
  );

  const toggle = (what: typeof asking) => () => (asking = asking === what ? null : what);
  const update = (request: SourceRequest): void => void importer.run(id, () => request, repository);
  const remove = (): void => void deleting.run(() => workspace.engine.deleteRepository(id));
</script>

<li class="stack">
  <div class="row spread">
    <div class="name">
      <a href={workspace.href({ repository: id, tab: 'overview' })}><Text text={name} /></a>
      {#if lastResult && lastAnswer}
        <div class="small"><AnswerLabel of={lastAnswer} /></div>
      {:else if lastResult}
        <span class="hint">last audit {lastResult}ed</span>
      {/if}
      <p class="hint"><Text text={origin} /> · {byteSize(repository.bytes)} · {utcTime(repository.updatedAt / 1000)}</p>
    </div>
    <div class="row">
      <button class="quiet" aria-expanded={asking === 'update'} onclick={toggle('update')}>
        Update <span class="visually-hidden"><Text text={name} /></span>
      </button>
      <button class="quiet" aria-expanded={asking === 'delete'} onclick={toggle('delete')}>
        Delete <span class="visually-hidden"><Text text={name} /></span>
      </button>
    </div>
  </div>
  {#if asking === 'update' && 'url' in source}
    <CloneForm {importer} onto={repository} />
  {:else if asking === 'update'}
    <p>Give a newer copy. Its keys and pins stay, and you will be told of anything that was rewritten.</p>
    <div class="row">
      <FilePicker label="Newer file" onfiles={([file]) => update({ kind: 'file', file: file! })} />
      <FolderPicker label="Newer folder" onpick={update} />
    </div>
    <ImportStatus {importer} place={id} />
  {:else if asking === 'delete'}
    <Notice tone="warning">
      <p>This deletes the browser's copy, with its own keys, its pins and the memory of its audits.</p>
      <div class="row">
        <button class="danger" disabled={deleting.busy} onclick={remove}>Delete for good</button>
        <button onclick={toggle('delete')}>Keep it</button>
      </div>
    </Notice>
    <FailureNotice failure={deleting.failure} />
  {/if}
</li>

<style>
  li {
    padding: var(--space-3) 0;
    border-bottom: 1px solid var(--border);
  }
  .name {
    flex: 1 1 16rem;
    min-width: 0;
  }
  a {
    margin-right: var(--space-2);
    font-weight: 600;
  }
</style>
