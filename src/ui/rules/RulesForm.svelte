<script lang="ts">
  import { count } from '../../base/wording.ts';
  import { rulesThatAreOn } from '../../rules/rules.ts';
  import { saveAs } from '../common/download.ts';
  import FailureNotice from '../common/FailureNotice.svelte';
  import FilePicker from '../common/FilePicker.svelte';
  import { Task } from '../common/task.svelte.ts';
  import { getWorkspace } from '../workspace.svelte.ts';
  import type { Draft } from './draft.svelte.ts';
  import { COMMIT_FIELDS, type Field, FILE_FIELDS, REF_FIELDS, SIGNING_FIELDS, USER_FIELDS } from './fields.ts';
  import ForgeSigning from './ForgeSigning.svelte';
  import People from './People.svelte';
  import RuleField from './RuleField.svelte';
  import Templates from './Templates.svelte';

  const { draft }: { draft: Draft } = $props();
  const workspace = getWorkspace();
  const task = new Task();
  const amount = $derived(rulesThatAreOn(draft.rules).length);

  const status = $derived.by(() => {
    if (!draft.isUsable) return 'Correct the marked field before applying the rules.';
    if (draft.isChanged) return `${count(amount, 'rule')} in the form, not applied yet.`;
    return amount === 0 ? 'No rules are in force.' : `${count(amount, 'rule')} in force.`;
  });

  async function importRules([file]: File[]): Promise<void> {
    if (!file) return;
    await task.run(async () => {
      draft.replace(await workspace.engine.tool('readRules', new Uint8Array(await file.arrayBuffer())));
    });
  }

  function exportRules(): void {
    saveAs('push-rules.json', `${JSON.stringify(draft.rules, null, 2)}\n`, 'application/json');
  }
</script>

{#snippet group(title: string, fields: Field[], note?: string)}
  <section class="card stack" aria-label={title}>
    <h3>{title}</h3>
    {#if note}<p class="hint">{note}</p>{/if}
    {#each fields as field (field.rule)}<RuleField {field} {draft} />{/each}
  </section>
{/snippet}

<div class="bar card row" class:pending={draft.isChanged}>
  <button class="primary" disabled={!draft.isChanged || !draft.isUsable} onclick={() => draft.apply()}>
    Apply the rules
  </button>
  {#if draft.isChanged}<button onclick={() => draft.discard()}>Discard changes</button>{/if}
  <p role="status">{status}</p>
</div>
<div class="row">
  <FilePicker label="Import rules" onfiles={importRules} />
  <button disabled={!draft.isUsable} onclick={exportRules}>Export rules</button>
  <p class="hint">The JSON of GitLab’s push-rule API, which the command reads too.</p>
</div>
<FailureNotice failure={task.failure} />

<div class="halves">
  <div class="stack">
    {@render group('Commits', COMMIT_FIELDS)}
    {@render group('Files', FILE_FIELDS)}
    {@render group('Branches and tags', REF_FIELDS)}
    {@render group('Users', USER_FIELDS)}
  </div>
  <div class="stack">
    {@render group('Signing', SIGNING_FIELDS, 'These are sigtrail’s own, and go beyond GitLab’s.')}
    <People {draft} />
    <ForgeSigning {draft} />
    <Templates {draft} />
  </div>
</div>

<style>
  .bar {
    padding-block: var(--space-3);
  }
  .pending {
    position: sticky;
    top: var(--space-2);
    z-index: 1;
    border-color: var(--accent);
  }
  .halves {
    display: grid;
    grid-template-columns: repeat(auto-fit, minmax(min(100%, 26rem), 1fr));
    gap: var(--space-4);
    align-items: start;
  }
  /* Keeps a focused field clear of the bar. */
  .halves :global(:is(input, textarea, button, summary, a)) {
    scroll-margin-top: 8rem;
  }
</style>
