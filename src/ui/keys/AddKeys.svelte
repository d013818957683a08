<script lang="ts">
  import { tick } from 'svelte';
  import { count } from '../../base/wording.ts';
  import type { KeyReading } from '../../signatures/key-item.ts';
  import FailureNotice from '../common/FailureNotice.svelte';
  import FileDrop from '../common/FileDrop.svelte';
  import Notice from '../common/Notice.svelte';
  import { Task } from '../common/task.svelte.ts';
  import TaskProgress from '../common/TaskProgress.svelte';
  import { getWorkspace } from '../workspace.svelte.ts';
  import { type Choices, choicesOf, keyFrom } from './choices.ts';
  import { bytesOf } from './key-files.ts';
  import { addKeys, onlyRevokes } from './key-store.ts';
  import KeyChoices from './KeyChoices.svelte';
  import ReadingPreview from './ReadingPreview.svelte';

  const PASTED = 'Pasted text';
  const workspace = getWorkspace();
  const task = new Task();

  let pasted = $state('');
  let readings = $state.raw<{ name: string; reading: KeyReading }[]>([]);
  let choices = $state(usualChoices());
  let outcome = $state('');
  let heading = $state<HTMLElement>();

  const items = $derived(readings.flatMap(({ reading }) => reading.items));
  const revokes = $derived(choices.role === 'revoked' || items.every(onlyRevokes));
  const isPartialRevocation = $derived(revokes && readings.some(({ reading }) => reading.problems.length > 0));

  function usualChoices(): Choices {
    return choicesOf({ label: '', role: 'trusted', repository: workspace.repository?.id ?? null, forge: null });
  }

  /** Each step replaces the control that led to it, so the focus has to be put somewhere. */
  async function show(next: typeof readings): Promise<void> {
    readings = next;
    await tick();
    heading?.focus();
  }

  function read(files: File[]): void {
    outcome = '';
    void task.run(async ({ signal }) => {
      const next: typeof readings = [];
      for (const file of files) {
        next.push({ name: file.name, reading: await workspace.engine.tool('readKeyFile', await bytesOf(file)) });
        signal.throwIfAborted();
      }
      if (next.some(({ reading }) => reading.problems[0]?.kind === 'private-key')) pasted = '';
      choices = usualChoices();
      await show(next);
    });
  }

  function store(event: SubmitEvent): void {
    event.preventDefault();
    const keys = readings.flatMap(({ name, reading }) =>
      reading.items.map((item) => keyFrom(item, choices, name === PASTED ? '' : name)),
    );
    void task.run(async () => {
      const stillRevoked = await addKeys(workspace, keys);
      const warning = stillRevoked > 0 ? ` You had revoked ${stillRevoked} of them, and that stands.` : '';
      outcome = `Added ${count(keys.length, 'item')}.${warning}`;
      pasted = '';
      await show([]);
    });
  }
</script>

<section class="card stack" aria-labelledby="add-keys">
  <h3 id="add-keys" tabindex="-1" bind:this={heading}>
    {items.length > 0 ? 'Check what was found' : 'Add keys'}
  </h3>
  {#each readings as { name, reading }, at (at)}<ReadingPreview {name} {reading} />{/each}

  {#if items.length > 0}
    <form class="stack" onsubmit={store}>
      <p class="hint">Nothing is stored yet. Compare each fingerprint with one that its owner gave you another way.</p>
      <KeyChoices bind:choices {items} />
      {#if isPartialRevocation}
        <Notice tone="error">
          <p>
            Part of a revocation list is not enough: what could not be read may be the key that matters. Mend it first.
          </p>
        </Notice>
      {/if}
      <div class="row">
        <button class="primary" disabled={task.busy || isPartialRevocation}>Add {count(items.length, 'item')}</button>
        <button type="button" onclick={() => show([])}>Discard</button>
      </div>
    </form>
  {:else}
    <div class="columns">
      <FileDrop label="Choose key files" multiple onfiles={read}>
        <p>Drop public keys, certificates or revocation lists here</p>
        <p class="hint">
          SSH, allowed_signers, OpenPGP, X.509, KRL, CRL, fingerprints, a trusted_root.json, or a forge’s list of keys
        </p>
      </FileDrop>
      <div class="stack tight">
        <label class="field">
          <span>Or paste them</span>
          <textarea bind:value={pasted} rows="5" spellcheck="false" autocomplete="off" placeholder="ssh-ed25519 AAAA…"
          ></textarea>
        </label>
        <div>
          <button disabled={pasted.trim() === ''} onclick={() => read([new File([pasted], PASTED)])}>
            Read the text
          </button>
        </div>
      </div>
    </div>
  {/if}

  <TaskProgress {task} />
  <FailureNotice failure={task.failure} />
  <div role="status" class:visually-hidden={!outcome}>
    {#if outcome}<Notice tone="good"><p>{outcome}</p></Notice>{/if}
  </div>
</section>
