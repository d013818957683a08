<!-- Named sets of rules. A repository gets a copy, which later changes to the template do not touch. -->
<script lang="ts">
  import { onMount } from 'svelte';
  import { count } from '../../base/wording.ts';
  import type { RuleTemplate } from '../../engine/engine.ts';
  import { rulesThatAreOn } from '../../rules/rules.ts';
  import FailureNotice from '../common/FailureNotice.svelte';
  import { Task } from '../common/task.svelte.ts';
  import Text from '../common/Text.svelte';
  import { getWorkspace } from '../workspace.svelte.ts';
  import type { Draft } from './draft.svelte.ts';

  const { draft }: { draft: Draft } = $props();
  const workspace = getWorkspace();
  const { engine } = workspace;
  const task = new Task();
  let templates = $state.raw<RuleTemplate[]>([]);
  let typedName = $state('');
  let status = $state('');
  const name = $derived(typedName.trim());

  async function act(work: () => Promise<void>, done: string): Promise<void> {
    status = '';
    await task.run(async () => {
      await work();
      templates = await engine.templates();
      status = done;
    });
  }
  onMount(() => void act(() => Promise.resolve(), ''));

  async function save(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    await act(() => engine.saveTemplate({ name, rules: draft.rules }), `Saved the template “${name}”.`);
    if (!task.failure) typedName = '';
  }

  function copy(template: RuleTemplate): void {
    draft.replace(template.rules);
    status = `Copied “${template.name}” into the form. Apply the rules to keep them for this repository.`;
  }
</script>

<section class="card stack" aria-labelledby="rules-templates">
  <h3 id="rules-templates">Templates</h3>
  <p class="hint">A template is offered in every repository. Each gets a copy of its own.</p>
  {#if templates.length > 0}
    <ul class="plain stack tight">
      {#each templates as template (template.name)}
        <li class="row spread">
          <span>
            <Text text={template.name} />
            <span class="muted small">{count(rulesThatAreOn(template.rules).length, 'rule')}</span>
          </span>
          <span class="row">
            <button class="small" onclick={() => copy(template)}>
              Copy to this repository<span class="visually-hidden">: {template.name}</span>
            </button>
            <button
              class="small danger"
              onclick={() => act(() => engine.deleteTemplate(template.name), `Deleted “${template.name}”.`)}
            >
              Delete<span class="visually-hidden">: {template.name}</span>
            </button>
          </span>
        </li>
      {/each}
    </ul>
  {/if}
  <form class="row" onsubmit={save}>
    <label class="field"><span>Template name</span><input type="text" maxlength="80" bind:value={typedName} /></label>
    <button disabled={name === '' || !draft.isUsable}>
      {templates.some((template) => template.name === name) ? 'Replace the template' : 'Save as a template'}
    </button>
  </form>
  <p class="small" role="status"><Text text={status} /></p>
  <FailureNotice failure={task.failure} />
</section>

<style>
  form {
    align-items: end;
  }
</style>
