<script lang="ts">
  import { count } from '../../base/wording.ts';
  import type { Origin } from '../../trust/keys/auditor-key.ts';
  import type { ChainRoot } from '../../views/chain.ts';
  import CommitLink from '../common/CommitLink.svelte';
  import Id from '../common/Id.svelte';
  import Notice from '../common/Notice.svelte';
  import Text from '../common/Text.svelte';
  import { getWorkspace } from '../workspace.svelte.ts';
  import PinForm from './PinForm.svelte';

  const { root }: { root: ChainRoot } = $props();
  const workspace = getWorkspace();
  const origin: Origin = $derived(workspace.profile.pinOrigin);
  const pin = (oid: string | null): void => void workspace.changeSettings({ root: oid });
</script>

<section class="card stack">
  <h3>The root</h3>
  {#if !root.found}
    <Notice tone="error"><p>The pinned root is not in this history, so the chain grants nothing.</p></Notice>
  {:else if !root.pinned}
    <Notice tone="warning">
      <p><strong>Not pinned.</strong> The repository chose this root itself, as a forged copy could too.</p>
      <p>If the identity below is the one that the project publishes, pin it.</p>
      <div><button class="small" onclick={() => pin(root.oid)}>Pin this root</button></div>
    </Notice>
  {:else if origin === 'auditor'}
    <Notice tone="good"><p><strong>Pinned by you.</strong></p></Notice>
  {:else}
    <Notice tone="info">
      <p>
        <strong>Pinned by {workspace.claims?.by ?? 'someone else'}</strong>, not by you. It is as good as their word.
      </p>
    </Notice>
  {/if}
  <dl class="facts">
    <dt>Identity</dt>
    <dd><Id value="did:repo:{root.oid}" what="identity" /></dd>
    {#if root.found}
      <dt>Commit</dt>
      <dd><CommitLink oid={root.oid} /></dd>
      <dt>Signers file</dt>
      <dd>
        {#if root.signersPath}<code><Text text={root.signersPath} /></code>{:else}None: only the root's key counts{/if}
      </dd>
      <dt>Not covered</dt>
      <dd>{count(root.earlierCommits, 'earlier commit')}</dd>
    {/if}
  </dl>
  {#if root.laterRoot}
    <p>
      A branch from before the root was merged later. Once you have reviewed it, a chain that starts at
      <CommitLink oid={root.laterRoot} /> takes it as given.
    </p>
    <div><button class="small" onclick={() => pin(root.laterRoot)}>Start the chain there</button></div>
  {/if}
  <PinForm />
  {#if root.pinned}<div><button class="small" onclick={() => pin(null)}>Remove the pin</button></div>{/if}
</section>
