<script lang="ts">
  import type { RepositorySettings } from '../../engine/engine.ts';
  import CommitLink from '../common/CommitLink.svelte';
  import Id from '../common/Id.svelte';
  import { getWorkspace } from '../workspace.svelte.ts';
  import { ask } from './steps.ts';

  /** `question` is what else to change along with the pin. */
  const { root, question = {} }: { root: string; question?: Partial<RepositorySettings> } = $props();
  const workspace = getWorkspace();
</script>

<div class="stack tight" role="group" aria-label="Confirm the root">
  <p>
    <strong>First confirm this root elsewhere,</strong> such as on the project's website or with a maintainer. A forged
    copy would suggest a root of its own. Commit <CommitLink oid={root} />, and all before it, will be taken as given.
  </p>
  <p><Id value="did:repo:{root}" what="root" /></p>
  <div><button onclick={() => ask(workspace, { ...question, root })}>I have confirmed it: pin it</button></div>
</div>

<style>
  div[role='group'] {
    padding: var(--space-4);
    border: 1px solid var(--border);
    border-radius: var(--radius-sm);
  }
</style>
