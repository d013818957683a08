<!-- One rule's control, what is wrong with its value, and what it would have rejected. -->
<script lang="ts">
  import { toFailure } from '../../base/errors.ts';
  import { isOn } from '../../rules/rules.ts';
  import Icon from '../common/Icon.svelte';
  import Text from '../common/Text.svelte';
  import { getWorkspace } from '../workspace.svelte.ts';
  import type { Draft } from './draft.svelte.ts';
  import type { Field } from './fields.ts';
  import RulePreview from './RulePreview.svelte';

  const { field, draft }: { field: Field; draft: Draft } = $props();
  const { engine } = getWorkspace();
  const id = $props.id();
  const described = `${id}-hint ${id}-problem`;

  const value = $derived(draft.rules[field.rule]);
  const problem = $derived(draft.problems[field.rule] ?? null);
  const set = (next: unknown): void => draft.change({ [field.rule]: next });

  $effect(() => {
    let current = true;
    const settle = (found: string | null): void => {
      if (current) draft.problems[field.rule] = found;
    };
    if (typeof value === 'string' && value !== '') {
      engine.tool('patternProblem', value).then(settle, (error) => settle(toFailure(error).message));
    } else {
      settle(typeof value === 'number' && !(value >= 0) ? 'Give a number, 0 or more.' : null);
    }
    return () => (current = false);
  });

  function choose(choices: string[], choice: string, chosen: boolean): void {
    set(choices.filter((other) => (other === choice ? chosen : (value as string[]).includes(other))));
  }

  function setSize({ currentTarget: input }: { currentTarget: HTMLInputElement }): void {
    set(input.validity.badInput ? NaN : Number(input.value));
  }
</script>

<div class="stack tight" data-rule={field.rule}>
  {#if field.kind === 'switch'}
    <label class="check">
      <input
        type="checkbox"
        checked={value === true}
        aria-describedby={described}
        onchange={(event) => set(event.currentTarget.checked)}
      />
      {field.label}
    </label>
  {:else if field.kind === 'pattern'}
    <label class="field">
      <span>{field.label}</span>
      <input
        type="text"
        class="mono"
        {value}
        placeholder="e.g. {field.example}"
        spellcheck="false"
        autocapitalize="off"
        autocomplete="off"
        aria-invalid={problem !== null}
        aria-describedby={described}
        oninput={(event) => set(event.currentTarget.value)}
      />
    </label>
  {:else if field.kind === 'size'}
    <label class="field">
      <span>{field.label}</span>
      <input
        type="number"
        min="0"
        step="any"
        value={Number.isNaN(value) ? undefined : value}
        aria-invalid={problem !== null}
        aria-describedby={described}
        oninput={setSize}
      />
    </label>
  {:else}
    {@const choices = Object.keys(field.choices)}
    <fieldset aria-describedby={described}>
      <legend>{field.label}</legend>
      <div class="row">
        {#each choices as choice (choice)}
          <label class="check">
            <input
              type="checkbox"
              checked={(value as string[]).includes(choice)}
              onchange={(event) => choose(choices, choice, event.currentTarget.checked)}
            />
            {field.choices[choice]}
          </label>
        {/each}
      </div>
    </fieldset>
  {/if}
  <div class="stack tight" class:indented={field.kind === 'switch'}>
    <p class="hint" id="{id}-hint">{field.hint}</p>
    <p class="problem small" id="{id}-problem" aria-live="polite">
      {#if problem}<Icon name="error" /> <Text text={problem} />{/if}
    </p>
    {#if problem === null && isOn(draft.rules, field.rule)}
      <RulePreview rule={field.rule} rules={draft.rules} />
    {/if}
  </div>
</div>

<style>
  .problem {
    color: var(--bad);
  }
  .problem:empty {
    position: absolute;
  }
  .indented {
    padding-left: 1.6rem;
  }
  input[type='number'] {
    max-width: 10rem;
  }
</style>
