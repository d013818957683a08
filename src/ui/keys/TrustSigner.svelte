<!-- From a commit or tag with an unknown signer to trusting that signer. It draws nothing for any other. -->
<script lang="ts">
  import { tick } from 'svelte';
  import type { SignerOffer } from '../../views/signer-offer.ts';
  import FailureNotice from '../common/FailureNotice.svelte';
  import FilePicker from '../common/FilePicker.svelte';
  import Id from '../common/Id.svelte';
  import Notice from '../common/Notice.svelte';
  import { Task } from '../common/task.svelte.ts';
  import Text from '../common/Text.svelte';
  import { useView } from '../common/view.svelte.ts';
  import LookUpKey from '../github/LookUpKey.svelte';
  import { getWorkspace } from '../workspace.svelte.ts';
  import { bytesOf } from './key-files.ts';
  import TrustOffer from './TrustOffer.svelte';

  const { oid }: { oid: string } = $props();
  const workspace = getWorkspace();
  const task = new Task();
  const found = useView('signerOffer', (): [string] => [oid]);

  // Each is tied to its object: another object's key must never be on offer here, even for a moment.
  let fromFile = $state.raw<{ oid: string; offer: SignerOffer | null } | null>(null);
  let trusted = $state<string | null>(null);
  let box = $state<HTMLElement>();

  const standing = $derived(found.loading ? null : found.value);
  const offer = $derived(standing?.step === 'find-key' && fromFile?.oid === oid ? fromFile.offer : standing);

  async function focus(): Promise<void> {
    await tick();
    box?.focus();
  }

  function tryFile([file]: File[]): void {
    const asked = oid;
    void task.run(async () => {
      fromFile = { oid: asked, offer: await workspace.engine.view('signerOffer', asked, await bytesOf(file!)) };
      await focus();
    });
  }

  function confirm(): void {
    trusted = oid;
    void focus();
  }
</script>

{#if offer || trusted === oid}
  <div class="stack offer" role="group" aria-label="Trust this signer" tabindex="-1" bind:this={box}>
    {#if trusted === oid}
      <p role="status">The key is now among <a href={workspace.href({ tab: 'keys' })}>your keys</a>.</p>
    {:else if offer?.step === 'trust'}
      <TrustOffer {offer} ontrusted={confirm} />
    {:else if offer?.step === 'none'}
      <p><strong>Trusting this signer’s key would not help.</strong> <Text text={offer.why} /></p>
    {:else if offer}
      <p>
        <strong>This signature does not carry its key.</strong>
        {#if offer.key}It names <Id value={offer.key} what="key id" />.{/if}
        Get the signer’s {offer.format === 'x509' ? 'certificate' : 'public key'} from them, from the project’s KEYS file
        or from their page on the forge. You will see its fingerprint before you trust it.
      </p>
      {#if offer.fault}
        <div role="alert"><Notice tone="error"><p><Text text={offer.fault} /></p></Notice></div>
      {/if}
      <div><FilePicker label="Choose the signer’s key file" onfiles={tryFile} /></div>
    {/if}
    <FailureNotice failure={task.failure} />
  </div>
{/if}
<LookUpKey {oid} />
<FailureNotice failure={found.failure} />

<style>
  .offer {
    padding: var(--space-4);
    border: 1px solid var(--border);
    border-radius: var(--radius-sm);
  }
</style>
