<!-- Clones from an address; or, with `onto`, fetches a stored repository again. -->
<script lang="ts">
  import type { SourceRequest, StoredKey, StoredRepository } from '../../engine/engine.ts';
  import { parseAddress, publicUrl, tokenIn } from '../../sources/remote/address.ts';
  import Notice from '../common/Notice.svelte';
  import { githubAt, isCopyOf } from '../github/addresses.ts';
  import { useToken } from '../github/tokens.ts';
  import { addKeys } from '../keys/key-store.ts';
  import { getWorkspace } from '../workspace.svelte.ts';
  import BundleCommands from './BundleCommands.svelte';
  import type { Importer } from './importer.svelte.ts';
  import ImportStatus from './ImportStatus.svelte';

  const { importer, onto }: { importer: Importer; onto?: StoredRepository } = $props();
  const workspace = getWorkspace();

  const place = $derived(onto?.id ?? 'clone');
  const stored = $derived(onto && 'url' in onto.source ? onto.source : null);
  const code = $derived(importer.place === place ? importer.task.failure?.code : undefined);

  let url = $derived(stored?.url ?? '');
  let proxy = $derived(stored?.proxy ?? '');
  let signIn = $state(false);
  let [username, password] = $state(['', '']);
  let refusedUrl = $state<string | null>(null);
  let agreedTo = $state<string | null>(null);

  let wantsProxy = $state(false);
  let fingerprint = $state('');

  const namedApi = $derived(
    stored ? (stored.kind === 'github' ? stored.api : null) : new URLSearchParams(location.search).get('github-api'),
  );
  const servable = $derived(githubAt(url, namedApi));
  const offerProxy = $derived(refusedUrl === url || Boolean(stored?.proxy) || (wantsProxy && servable !== null));
  const chosenProxy = $derived((offerProxy && proxy.trim()) || null);
  const github = $derived(chosenProxy === null ? servable : null);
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
    if (code === 'credentials-needed' || code === 'credentials-refused' || code === 'allowance-spent') signIn = true;
  });

  async function submit(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    const asked = url;
    const credentials = signIn ? { username: github ? '' : username, password } : null;
    // A page of a repository is nothing that git could clone.
    const target = chosenProxy !== null && servable?.page ? servable.url : asked.trim();
    const request: SourceRequest = { kind: 'url', url: target, proxy: chosenProxy, credentials, githubApi: namedApi };
    const copy = onto ?? workspace.repositories?.find((other) => github && isCopyOf(other, github));
    if (github) useToken(github.api, tokenIn(credentials ?? address?.credentials ?? null));

    let signer: StoredKey['item'] | null = null;
    const prepare = async (): Promise<SourceRequest> => {
      if (github && fingerprint.trim()) signer = await workspace.engine.tool('parseFingerprint', fingerprint);
      return request;
    };
    const trust = { role: 'trusted', origin: 'auditor', label: 'fingerprint', forge: null } as const;
    await importer.run(
      place,
      prepare,
      copy,
      async (id) => signer && addKeys(workspace, [{ item: signer, ...trust, repository: id }]),
    );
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
      placeholder="https://github.com/owner/project"
    />
  </label>
  {#if github}
    <p class="hint">
      It will be read through GitHub’s API at <strong>{new URL(github.api).host}</strong>{onto || github.page
        ? ''
        : ', starting with the newest release and the tip'}. Without a token, GitHub allows 60 requests an hour.
    </p>
    {#if !onto}
      <label class="field">
        <span>Fingerprint of the signer to trust, if you have it</span>
        <input bind:value={fingerprint} autocapitalize="off" autocomplete="off" spellcheck="false" />
      </label>
    {/if}
  {/if}
  <label class="check">
    <input type="checkbox" bind:checked={signIn} /> It needs a sign-in{github ? ', or I have a token' : ''}
  </label>
  {#if signIn}
    <div class="stack tight">
      {#if !github}
        <label class="field"><span>User name</span><input bind:value={username} autocomplete="off" /></label>
      {/if}
      <label class="field">
        <span>Password or token</span><input type="password" bind:value={password} required autocomplete="off" />
      </label>
      <p class="hint">
        {github ? `Sent only to ${new URL(github.api).host} in this visit` : 'Used for this one request'}, and never
        stored.
      </p>
    </div>
  {/if}
  {#if servable && !stored?.proxy && refusedUrl !== url}
    <label class="check"><input type="checkbox" bind:checked={wantsProxy} /> Clone through a proxy instead</label>
  {/if}
  <ImportStatus {importer} {place} />
  {#if refusedUrl === url || (servable && code === 'allowance-spent')}<BundleCommands url={servable?.url ?? url} />{/if}
  {#if offerProxy}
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
