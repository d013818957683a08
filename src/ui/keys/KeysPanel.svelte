<script lang="ts">
  import { getWorkspace } from '../workspace.svelte.ts';
  import AddKeys from './AddKeys.svelte';
  import BroughtKeys from './BroughtKeys.svelte';
  import BuiltInKeys from './BuiltInKeys.svelte';
  import FingerprintField from './FingerprintField.svelte';
  import FoundKeys from './FoundKeys.svelte';
  import OwnKeys from './OwnKeys.svelte';
  import SigstoreIdentities from './SigstoreIdentities.svelte';

  const workspace = getWorkspace();
</script>

<div class="stack">
  <div class="stack tight">
    <h2>Keys</h2>
    <p class="muted">
      A good signature counts only if its key has authority. The keys that you trust add to a repository’s own chain of
      trust, and the keys that you revoke overrule it.
      {workspace.storage?.durable === false ? 'Here they last until the page is closed.' : 'They stay in this browser.'}
    </p>
  </div>
  {#if workspace.claims?.profile.keys.length}<BroughtKeys claims={workspace.claims} />{/if}
  <section class="card stack" aria-labelledby="by-fingerprint">
    <h3 id="by-fingerprint">Trust a key by its fingerprint</h3>
    <FingerprintField />
  </section>
  <SigstoreIdentities />
  <AddKeys />
  <OwnKeys />
  {#if workspace.repository}<FoundKeys />{/if}
  <BuiltInKeys />
</div>
