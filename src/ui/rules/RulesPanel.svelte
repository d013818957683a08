<script lang="ts">
  import Notice from '../common/Notice.svelte';
  import { getWorkspace } from '../workspace.svelte.ts';
  import { draftOf } from './draft.svelte.ts';
  import RulesForm from './RulesForm.svelte';

  const workspace = getWorkspace();
</script>

<div class="stack">
  <h2>Push rules</h2>
  <p class="muted">
    Check the whole history against the rules that a server should have enforced. Each rule shows at once what it would
    have rejected; once applied, a breach fails the audit. Patterns are RE2, as in GitLab.
  </p>
  {#if workspace.claims}
    <Notice>
      <p>These rules come from {workspace.claims.by}. What you change holds for this visit only.</p>
    </Notice>
  {/if}
  {#if workspace.visit}
    {#key workspace.visit}<RulesForm draft={draftOf(workspace, workspace.visit)} />{/key}
  {/if}
</div>
