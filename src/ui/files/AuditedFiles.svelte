<!-- Says on every tab that the answer covers files too. -->
<script lang="ts">
  import Notice from '../common/Notice.svelte';
  import Text from '../common/Text.svelte';
  import { getWorkspace } from '../workspace.svelte.ts';

  const workspace = getWorkspace();
  const except = $derived(workspace.settings.filesExcept ?? []);

  function stop(): void {
    workspace.visit &&= { ...workspace.visit, files: null };
    void workspace.reaudit();
  }
</script>

<Notice>
  <div class="row spread small">
    <p>
      <strong>This audit compares <Text text={workspace.visit?.files?.name ?? ''} /> with the tree in scope.</strong>
      {#if except.length > 0}These paths may differ: <span class="mono"><Text text={except.join(', ')} /></span>{/if}
    </p>
    <button class="small" onclick={stop}>Leave the files out</button>
  </div>
</Notice>
