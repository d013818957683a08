<script lang="ts">
  import FailureNotice from '../common/FailureNotice.svelte';
  import { Task } from '../common/task.svelte.ts';
  import { getWorkspace } from '../workspace.svelte.ts';

  const workspace = getWorkspace();
  const checking = new Task();
  let typed = $state('');

  async function pin(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    await checking.run(async () => {
      const { root } = await workspace.engine.tool('chainSettings', typed, '');
      typed = '';
      await workspace.changeSettings({ root, noChain: false });
    });
  }
</script>

<form class="stack tight" onsubmit={pin}>
  <label class="field">
    <span>Pin a root, or start the chain at any commit</span>
    <input
      bind:value={typed}
      required
      spellcheck="false"
      autocomplete="off"
      placeholder="did:repo:… or a whole commit id"
      class="mono"
    />
  </label>
  <p class="hint">
    Take it from somewhere other than this repository, such as the project's website or a maintainer. That commit and
    all before it are taken as given.
  </p>
  <div><button class="primary">Pin</button></div>
  <FailureNotice failure={checking.failure} />
</form>
