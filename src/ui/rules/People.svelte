<!-- The list of people that the user checks are made against. A file is shown as it was read before it is used. -->
<script lang="ts">
  import { count } from '../../base/wording.ts';
  import type { PeopleReading } from '../../rules/people/read-people.ts';
  import FailureNotice from '../common/FailureNotice.svelte';
  import FileDrop from '../common/FileDrop.svelte';
  import Notice from '../common/Notice.svelte';
  import { Task } from '../common/task.svelte.ts';
  import Text from '../common/Text.svelte';
  import { getWorkspace } from '../workspace.svelte.ts';
  import type { Draft } from './draft.svelte.ts';
  import PeopleTable from './PeopleTable.svelte';

  const NOTES_SHOWN = 10;
  const { draft }: { draft: Draft } = $props();
  const { engine } = getWorkspace();
  const task = new Task();
  let reading = $state.raw<(PeopleReading & { file: string }) | null>(null);
  const people = $derived(draft.rules.people);

  async function read([file]: File[]): Promise<void> {
    if (!file) return;
    reading = null;
    await task.run(async () => {
      reading = { ...(await engine.tool('readPeople', new Uint8Array(await file.arrayBuffer()))), file: file.name };
    });
  }

  function use(list: PeopleReading): void {
    draft.change({ people: list.people });
    reading = null;
  }
</script>

<section class="card stack" aria-labelledby="rules-people">
  <h3 id="rules-people">People</h3>
  {#if reading}
    {@const list = reading}
    <p role="status"><Text text={list.file} /> lists {count(list.people.length, 'person', 'people')}.</p>
    <PeopleTable people={list.people} />
    {#if list.notes.length > 0}
      <Notice tone="warning">
        {#each list.notes.slice(0, NOTES_SHOWN) as note, position (position)}<p><Text text={note} /></p>{/each}
        {#if list.notes.length > NOTES_SHOWN}<p>And {count(list.notes.length - NOTES_SHOWN, 'more note')}.</p>{/if}
      </Notice>
    {/if}
    <div class="row">
      <button class="primary" onclick={() => use(list)}>{people ? 'Replace the list' : 'Use this list'}</button>
      <button onclick={() => (reading = null)}>Cancel</button>
    </div>
  {:else}
    {#if people}
      <div class="row spread">
        <p>The list has {count(people.length, 'person', 'people')}.</p>
        <button class="small danger" onclick={() => draft.change({ people: null })}>Remove the list</button>
      </div>
      <PeopleTable {people} />
    {/if}
    <FileDrop label="Import people" onfiles={read}>
      <p class="hint">A CSV file with the columns name, email and keys, or a forge’s list of users as JSON.</p>
    </FileDrop>
    <FailureNotice failure={task.failure} />
  {/if}
</section>
