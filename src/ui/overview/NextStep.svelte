<!-- The one thing to confirm next, where only a pin or keys are lacking. -->
<script lang="ts">
  import type { Guidance } from '../../views/guidance.ts';
  import Lazy from '../shell/Lazy.svelte';
  import { PARTS } from '../shell/panels.ts';
  import { getWorkspace } from '../workspace.svelte.ts';
  import ConfirmRoot from './ConfirmRoot.svelte';

  const { toConfirm, isUnproven }: { toConfirm: Guidance['toConfirm']; isUnproven: boolean } = $props();
  const workspace = getWorkspace();
  const { claims, repository, profile } = $derived(workspace);

  const sendersRoot = $derived(isUnproven && !claims && !profile.root ? repository?.evidence?.profile.root : null);
  const root = $derived(sendersRoot ?? toConfirm.root);
  const { signed } = $derived(toConfirm);
</script>

{#if root || signed[0]}
  <section class="stack tight" aria-labelledby="next-step">
    {#if root}
      <h3 id="next-step">Next: confirm the root</h3>
      {#if sendersRoot}<p>
          The sender pinned this root, and the evidence holds only what a check from there needs.
        </p>{/if}
      <ConfirmRoot {root} />
    {:else if signed[0]}
      <h3 id="next-step">Next: confirm {signed.length > 1 ? `the first of ${signed.length} signers` : 'the signer'}</h3>
      {#key signed[0]}<Lazy load={PARTS.trustSigner} props={{ oid: signed[0] }} />{/key}
    {/if}
  </section>
{/if}
