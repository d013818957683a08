<script lang="ts">
  import { visible } from '../../base/wording.ts';
  import FailureNotice from '../common/FailureNotice.svelte';
  import { levelOf } from '../common/level.ts';
  import { Task } from '../common/task.svelte.ts';
  import Text from '../common/Text.svelte';
  import { useView } from '../common/view.svelte.ts';
  import { getWorkspace } from '../workspace.svelte.ts';
  import LevelFields from './LevelFields.svelte';

  const workspace = getWorkspace();
  const task = new Task();
  const { settings } = $derived(workspace);

  let refs = $derived(settings.refs.join('\n'));
  let root = $derived(settings.root ?? '');
  let signersPath = $derived(settings.signersPath ?? '');
  let noChain = $derived(settings.noChain);
  let range = $derived(settings.range);
  const asked = $derived(levelOf(settings));
  let level = $derived(asked.name);
  let minSigners = $derived(asked.minSigners);
  let acceptCleanMerges = $derived(asked.acceptCleanMerges);

  let offered = $state('');

  const names = useView('refNames', () => ['', 'repository' as const]);

  async function apply(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    await task.run(async () => {
      const chain = await workspace.engine.tool('chainSettings', root.trim(), signersPath.trim());
      const wanted = { ...chain, refs: refs.match(/\S+/g) ?? [], noChain, range };
      const signers = level === 'tag' ? minSigners : null;
      const isSameLevel =
        level === asked.name && signers === asked.minSigners && acceptCleanMerges === asked.acceptCleanMerges;
      const required = isSameLevel ? {} : { require: level, minSigners: signers, acceptCleanMerges };
      // Only what was edited, so that what another tab has set meanwhile stays.
      const isEdited = ([name, value]: [string, unknown]): boolean =>
        JSON.stringify(value) !== JSON.stringify(settings[name as keyof typeof wanted]);
      const edited = Object.fromEntries(Object.entries(wanted).filter(isEdited));
      const changing = workspace.changeSettings({ ...edited, ...required });
      workspace.go({ tab: 'overview' });
      await changing;
    });
  }
</script>

<form class="stack" onsubmit={apply}>
  <h2>Scope</h2>
  <LevelFields bind:level bind:minSigners bind:acceptCleanMerges />
  <div class="columns">
    <div class="card stack">
      <h3>What to audit</h3>
      <div class="field">
        <label for="refs">Refs, one a line</label>
        <textarea id="refs" rows="4" bind:value={refs} spellcheck="false" aria-describedby="refs-hint"></textarea>
        <p id="refs-hint" class="hint">
          Leave it empty for {level === 'commits' ? 'every branch, tag and shiplog ref' : 'HEAD alone'}. The first ref
          that you name is the main line, where the root is looked for.
        </p>
      </div>
      {#if names.value}
        <div class="field">
          <label for="offered">Add a ref</label>
          <div class="row">
            <select id="offered" bind:value={offered}>
              <option value="">Choose…</option>
              {#each names.value as name (name)}<option value={name}>{visible(name)}</option>{/each}
            </select>
            <button type="button" disabled={!offered} onclick={() => (refs = `${refs}\n${offered}`.trim())}>Add</button>
          </div>
        </div>
      {/if}
      {#if range}
        <p class="row spread">
          <span>Only what <Text text={range.to} /> adds to <Text text={range.from.join(', ')} /> is reported.</span>
          <button type="button" class="small" onclick={() => (range = null)}>Remove the range</button>
        </p>
      {/if}
    </div>
    <div class="card stack">
      <h3>The repository's own list of signers</h3>
      <label class="check">
        <input type="checkbox" bind:checked={noChain} /> Ignore it, and judge by the given keys alone, as git would
      </label>
      <div class="field">
        <label for="path">Path of the signers file</label>
        <input id="path" bind:value={signersPath} disabled={noChain} spellcheck="false" aria-describedby="path-hint" />
        <p id="path-hint" class="hint">Leave it empty to look in the usual places.</p>
      </div>
      <div class="field">
        <label for="root">Pinned root</label>
        <input
          id="root"
          class="mono"
          bind:value={root}
          disabled={noChain}
          spellcheck="false"
          aria-describedby="root-hint"
        />
        <p id="root-hint" class="hint">A whole commit id or a did:repo identity, from a source that you trust.</p>
      </div>
    </div>
  </div>
  <FailureNotice failure={task.failure} />
  <div class="row">
    <button class="primary">Apply and audit</button>
    <span class="hint">{workspace.claims ? 'It holds for this visit only.' : 'It is kept with this repository.'}</span>
  </div>
</form>
