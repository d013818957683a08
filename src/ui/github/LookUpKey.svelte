<!-- For a signature with no key: asks a host for it, and only when a button that names that host is pressed. -->
<script lang="ts">
  import { GITHUB_API, loginIn } from '../../sources/github/address.ts';
  import { KEY_SERVER } from '../../sources/key-server.ts';
  import type { KeyHost } from '../../views/signer-lookup.ts';
  import FailureNotice from '../common/FailureNotice.svelte';
  import Id from '../common/Id.svelte';
  import { Task } from '../common/task.svelte.ts';
  import TaskProgress from '../common/TaskProgress.svelte';
  import Text from '../common/Text.svelte';
  import { useView } from '../common/view.svelte.ts';
  import { addKeys, adopted } from '../keys/key-store.ts';
  import { getWorkspace } from '../workspace.svelte.ts';
  import { githubAt } from './addresses.ts';
  import { tokenFor } from './tokens.ts';

  const { oid }: { oid: string } = $props();
  const workspace = getWorkspace();
  const task = new Task();
  const view = useView('lackingKey', (): [string] => [oid]);

  let found = $state.raw<{ oid: string; host: string; fingerprint: string; notes: string[] } | null>(null);
  let askedFor = $state<string | null>(null);

  const lacking = $derived(view.loading ? null : view.value);
  const address = $derived.by(() => {
    const source = workspace.repository?.source;
    const own = source && 'url' in source && githubAt(source.url, source.kind === 'github' ? source.api : null);
    // Such an address names its account, wherever the repository came from.
    return own || (lacking && loginIn(lacking.email) ? { api: GITHUB_API, owner: '', name: '' } : null);
  });

  function ask(from: KeyHost, host: string): void {
    const [asked, repository] = [(askedFor = oid), workspace.repository!.id];
    void task.run(async ({ signal }) => {
      const items = await workspace.engine.view('lookUpSigner', asked, from);
      signal.throwIfAborted();
      const facts = { role: 'known', origin: 'auditor', label: `Looked up at ${host}`, forge: null } as const;
      await addKeys(
        workspace,
        items.map((item) => adopted({ item, ...facts }, repository)),
      );
      const { fingerprint, notes } = items.find(({ kind }) => kind === 'openpgp-key')!;
      found = { oid: asked, host, fingerprint: fingerprint!, notes };
    });
  }
</script>

{#if found?.oid === oid}
  <p role="status" class="small">
    {found.host} sent the key that made this signature, <Id value={found.fingerprint} what="fingerprint" />. That makes
    it known, not trusted: anyone can publish a key. <Text text={found.notes.join(' ')} />
  </p>
{:else if lacking}
  <div class="stack tight" role="group" aria-label="Look the key up">
    <div class="row">
      {#if address}
        {@const { host } = new URL(address.api)}
        <button disabled={task.busy} onclick={() => ask({ address, token: tokenFor(address.api) }, host)}>
          Ask {host} for the account’s key
        </button>
      {/if}
      <button disabled={task.busy} onclick={() => ask('key-server', KEY_SERVER)}>Ask {KEY_SERVER} for the key</button>
    </div>
    <p class="hint">
      That host learns whose key you look for. What it sends lets the signature be checked, and grants nothing.
    </p>
    {#if askedFor === oid}<TaskProgress {task} /><FailureNotice failure={task.failure} />{/if}
  </div>
{/if}
