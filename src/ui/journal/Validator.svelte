<script lang="ts">
  import type { Finding } from '../../base/finding.ts';
  import { count } from '../../base/wording.ts';
  import FailureNotice from '../common/FailureNotice.svelte';
  import Notice from '../common/Notice.svelte';
  import { Task } from '../common/task.svelte.ts';
  import { getWorkspace } from '../workspace.svelte.ts';
  import FindingList from './FindingList.svelte';

  const { engine } = getWorkspace();
  const task = new Task();
  let kind = $state<'trailer' | 'policy'>('trailer');
  let text = $state('');
  let findings = $state.raw<Finding[] | null>(null);
  const errors = $derived(findings?.filter(({ severity }) => severity === 'error').length ?? 0);

  function validate(event: SubmitEvent): void {
    event.preventDefault();
    void task.run(async ({ signal }) => {
      const found = await engine.tool('validateShiplogText', kind, text);
      if (!signal.aborted) findings = found;
    });
  }

  /** An answer must not outlast the text that it was for. */
  function forget(): void {
    task.reset();
    findings = null;
  }
</script>

<form class="card stack" onsubmit={validate} oninput={forget}>
  <h3>Validate a trailer or a policy</h3>
  <fieldset>
    <legend class="small">What it is</legend>
    <label class="check">
      <input type="radio" name="kind" value="trailer" bind:group={kind} />A trailer, or an entry's whole message
    </label>
    <label class="check"><input type="radio" name="kind" value="policy" bind:group={kind} />A policy.json</label>
  </fieldset>
  <label class="field">
    <span>Paste it here</span><textarea rows="12" bind:value={text} spellcheck="false" required></textarea>
  </label>
  <div><button class="primary">Validate</button></div>
  <FailureNotice failure={task.failure} />
  <div class="stack" role="status">
    {#if findings}
      <Notice tone={errors > 0 ? 'error' : 'good'}>
        {#if errors > 0}
          <p>This {kind} is not valid: it has {count(errors, 'fault')}.</p>
        {:else}
          <p>This {kind} is well formed. That says nothing of who wrote it.</p>
        {/if}
      </Notice>
      {#if findings.length > 0}<FindingList {findings} />{/if}
    {/if}
  </div>
</form>
