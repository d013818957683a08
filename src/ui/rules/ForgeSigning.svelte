<!-- The conditions under which a Gitea or Forgejo instance signs. -->
<script lang="ts">
  import FailureNotice from '../common/FailureNotice.svelte';
  import { Task } from '../common/task.svelte.ts';
  import Text from '../common/Text.svelte';
  import { getWorkspace } from '../workspace.svelte.ts';
  import type { Draft } from './draft.svelte.ts';
  import RulePreview from './RulePreview.svelte';

  const EXAMPLE = '[repository.signing]\nMERGES = basesigned, commitssigned';
  const { draft }: { draft: Draft } = $props();
  const workspace = getWorkspace();
  const task = new Task();
  let pasted = $state('');
  const signing = $derived(draft.rules.forge_signing);

  async function read(): Promise<void> {
    await task.run(async () => {
      draft.change({ forge_signing: await workspace.engine.tool('readForgeSigning', pasted) });
      // A whole app.ini holds passwords.
      pasted = '';
    });
  }
</script>

<section class="card stack" aria-labelledby="rules-forge" data-rule="forge_signing">
  <h3 id="rules-forge">Gitea or Forgejo signing</h3>
  <p class="hint">
    Checks the commits that the instance signed against the conditions under which it should sign. Add its key under
    <a href={workspace.href({ tab: 'keys' })}>Keys</a>, marked as a forge’s.
  </p>
  {#if signing}
    <dl class="facts">
      {#if signing.name || signing.email}
        <dt>Signs as</dt>
        <dd><Text text={[signing.name, signing.email].filter(Boolean).join(', ')} /></dd>
      {/if}
      <dt>First commits</dt>
      <dd>{signing.initial_commit.join(', ')}</dd>
      <dt>Web edits</dt>
      <dd>{signing.crud_actions.join(', ')}</dd>
      <dt>Merges</dt>
      <dd>{signing.merges.join(', ')}</dd>
    </dl>
    <RulePreview rule="forge_signing" rules={draft.rules} />
    <div>
      <button class="small danger" onclick={() => draft.change({ forge_signing: null })}>Remove the conditions</button>
    </div>
  {:else}
    <label class="field">
      <span>The [repository.signing] section of app.ini</span>
      <textarea class="mono" rows="5" spellcheck="false" placeholder={EXAMPLE} bind:value={pasted}></textarea>
    </label>
    <div><button disabled={pasted.trim() === ''} onclick={read}>Read the section</button></div>
    <FailureNotice failure={task.failure} />
  {/if}
</section>
