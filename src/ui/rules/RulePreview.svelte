<!-- What one rule of the form would have rejected. -->
<script lang="ts">
  import { count, grouped } from '../../base/wording.ts';
  import type { RuleName, Rules } from '../../rules/rules.ts';
  import CommitLink from '../common/CommitLink.svelte';
  import FailureNotice from '../common/FailureNotice.svelte';
  import Icon from '../common/Icon.svelte';
  import Text from '../common/Text.svelte';
  import { useView } from '../common/view.svelte.ts';
  import { USES_PEOPLE } from './fields.ts';

  const { rule, rules }: { rule: RuleName; rules: Rules } = $props();

  // Derived apart, so that a change to another rule asks nothing again.
  const value = $derived(rules[rule]);
  const people = $derived(USES_PEOPLE.includes(rule) ? rules.people : null);
  const preview = useView('rulePreview', (): [RuleName, Partial<Rules>] => [rule, { [rule]: value, people }]);

  function amount(breaches: number): string {
    if (rule === 'branch_name_regex') return count(breaches, 'branch', 'branches');
    return count(breaches, rule === 'deny_delete_tag' ? 'deletion' : 'commit');
  }
</script>

<div class="stack tight small" class:stale={preview.loading} aria-live="polite" aria-busy={preview.loading}>
  {#if preview.value}
    {@const { breaches, examples, notEvaluated, notChecked } = preview.value}
    {#if breaches > 0}
      <details>
        <summary class="bad">Would have rejected {amount(breaches)}</summary>
        <ul class="plain stack tight">
          {#each examples as example, position (position)}
            <li>
              {#if example.oid}<CommitLink oid={example.oid} />{/if}
              <Text text={example.message} />
            </li>
          {/each}
          {#if breaches > examples.length}
            <li class="muted">{grouped(breaches - examples.length)} more are listed once applied.</li>
          {/if}
        </ul>
      </details>
    {:else if notEvaluated.length === 0}
      <p class="good"><Icon name="check" /> Would have rejected nothing</p>
    {/if}
    {#each notEvaluated as message (message)}
      <p class="warn"><Icon name="warning" /> <Text text={message} /></p>
    {/each}
    {#each notChecked as message (message)}
      <p class="muted">Not checked: <Text text={message} /></p>
    {/each}
  {:else if preview.failure}
    <FailureNotice failure={preview.failure} />
  {:else}
    <p class="muted">Checking the history…</p>
  {/if}
</div>

<style>
  .stale {
    font-style: italic;
  }
  .bad {
    color: var(--bad);
    font-weight: 600;
  }
  .good {
    color: var(--good);
  }
  .warn {
    color: var(--warn);
  }
  ul {
    margin-top: var(--space-2);
  }
</style>
