<!-- What is left to try when the API will not give more. -->
<script lang="ts">
  import type { GithubAddress } from '../../sources/github/address.ts';
  import BundleCommands from '../start/BundleCommands.svelte';
  import TokenForm from './TokenForm.svelte';

  const { address, ontoken }: { address: GithubAddress; ontoken: () => void } = $props();
</script>

<TokenForm api={address.api} {ontoken} />
<details>
  <summary>Without the API: a bundle or a proxy</summary>
  <div class="stack tight">
    <BundleCommands url={address.url} />
    <p>Or give the address on the start page, and choose “Clone through a proxy instead”.</p>
  </div>
</details>
