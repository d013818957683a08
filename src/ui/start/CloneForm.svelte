<!-- Clones from an address; or, with `onto`, fetches a stored repository again. -->
<script lang="ts">
  import type { StoredRepository } from '../../engine/engine.ts';
  import { parseAddress, publicUrl } from '../../sources/remote/address.ts';
  import Notice from '../common/Notice.svelte';
  import BundleCommands from './BundleCommands.svelte';
  import type { Importer } from './importer.svelte.ts';
  import ImportStatus from './ImportStatus.svelte';

  const { importer, onto }: { importer: Importer; onto?: StoredRepository } = $props();

  const place = $derived(onto?.id ?? 'clone');
  const stored = $derived(onto && 'url' in onto.source ? onto.source : null);
  const code = $derived(importer.place === place ? importer.task.failure?.code : undefined);

  let url = $derived(stored?.url ?? '');
  let proxy = $derived(stored?.proxy ?? '');
  let signIn = $state(false);
  let [username, password] = $state(['', '']);
  let refusedUrl = $state<string | null>(null);
  let agreedTo = $state<string | null>(null);

  const offerProxy = $derived(refusedUrl === url || Boolean(stored?.proxy));
  const chosenProxy = $derived((offerProxy && proxy.trim()) || null);
  const address = $derived.by(() => {
    try {
      return parseAddress(url);
    } catch {
      return null;
    }
  });
  const secretInAddress = $derived(
    address !== null && (address.credentials !== null || publicUrl(address.url) !== address.url.href),
  );
  const exposesSecret = $derived(chosenProxy !== null && (signIn || secretInAddress));

  $effect(() => {
    if (code === 'credentials-needed' || code === 'credentials-refused') signIn = true;
  });

  async function submit(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    const asked = url;
    const credentials = signIn ? { username, password } : null;
    await importer.run(place, () => ({ kind: 'url', url: asked.trim(), proxy: chosenProxy, credentials }), onto);
    if (code === 'cors') refusedUrl = asked;
  }
</script>

<form class="stack" onsubmit={submit}>
  <label class="field">
    <span>Repository address</span>
    <input
      bind:value={url}
      required
      readonly={Boolean(onto)}
      inputmode="url"
      autocapitalize="off"
      spellcheck="false"
      placeholder="https://git.example.com/project.git"
    />
  </label>
  <label class="check"><input type="checkbox" bind:checked={signIn} /> It needs a sign-in</label>
  {#if signIn}
    <div class="stack tight">
      <label class="field"><span>User name</span><input bind:value={username} autocomplete="off" /></label>
      <label class="field">
        <span>Password or token</span><input type="password" bind:value={password} required autocomplete="off" />
      </label>
      <p class="hint">Used for this one request, and never stored.</p>
    </div>
  {/if}
  <ImportStatus {importer} {place} />
  {#if offerProxy}
    {#if refusedUrl === url}<BundleCommands {url} />{/if}
    <div class="stack tight">
      <h3>{refusedUrl === url ? 'Or go' : 'Go'} through a proxy that you choose</h3>
      <p>A proxy sees the whole repository. It cannot forge a signature, but it can hold back commits.</p>
      <label class="field">
        <span>CORS proxy address</span><input type="url" bind:value={proxy} spellcheck="false" />
      </label>
    </div>
  {/if}
  {#if exposesSecret}
    <Notice tone="warning">
      <p>Whoever runs the proxy can read your password or token, and use it.</p>
      <label class="check">
        <input
          type="checkbox"
          required
          bind:checked={() => agreedTo === chosenProxy, (agreed) => (agreedTo = agreed ? chosenProxy : null)}
        />
        Send my sign-in through this proxy
      </label>
    </Notice>
  {/if}
  <div><button class="primary">{onto ? 'Fetch and audit' : 'Clone and audit'}</button></div>
</form>
