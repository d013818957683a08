<script lang="ts">
  import type { KeyKind } from '../../signatures/key-item.ts';
  import { parseFingerprint } from '../../trust/keys/fingerprints.ts';
  import type { SignerOffer } from '../../views/signer-offer.ts';
  import Text from '../common/Text.svelte';
  import KeepButton from './KeepButton.svelte';
  import KeyFacts from './KeyFacts.svelte';

  const { offer, ontrusted }: { offer: Extract<SignerOffer, { step: 'trust' }>; ontrusted: () => void } = $props();
  const { item, forge, email, foundIn } = $derived(offer);
  // Only the fingerprint of a found key is kept, so that a revocation which the repository gains later still applies.
  const kept = $derived(foundIn.length > 0 ? parseFingerprint(item.fingerprint!) : item);

  const EFFECTS: Partial<Record<KeyKind, string>> = {
    'ssh-key': 'You would trust everything that this key signs, under any name.',
    'ssh-certificate':
      'You would trust this one certificate while it is valid, and not its authority. To trust the authority, add its cert-authority line under Keys.',
    'openpgp-key': 'You would trust this key and its signing subkeys. Its identities are only its own claim.',
    'sigstore-identity':
      'You would trust whoever can sign in to this account with this issuer, under any committer name. Once you list an identity, no unlisted one counts.',
    'x509-certificate':
      'You would trust this one certificate, for its own email addresses and while it is valid. Its issuer is not checked and gains no trust; for that, get the root certificate from the authority and add it under Keys.',
  };
</script>

{#if forge}
  <p>
    <strong>This is the key of <Text text={forge.name} />.</strong> If you trust it, every commit that the forge signs counts,
    whoever asked it to.
  </p>
{:else if item.kind === 'sigstore-identity'}
  <p>
    <strong>Does this account speak for the project?</strong> A trusted authority certified it, as it would any account. Trust
    it only if the project names it another way.
  </p>
{:else}
  <p>
    <strong>Do you know this signer?</strong> Anyone can make a key and sign as <Text text={email || 'anybody'} />.
    Trust it only if its owner gave you this fingerprint another way.
  </p>
{/if}
<KeyFacts {item} {foundIn} />
{#if !forge}<p class="hint">{EFFECTS[item.kind]}</p>{/if}
<KeepButton
  keys={[
    { item: kept, forge, role: 'trusted', origin: 'auditor', label: forge?.name ?? (email && `Signed as ${email}`) },
  ]}
  label="Trust this {/(certificate|identity)$/.exec(item.kind)?.[0] ?? 'key'}"
  onkept={ontrusted}
/>
