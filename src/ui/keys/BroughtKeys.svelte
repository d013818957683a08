<!-- Keys that came with a link or an evidence file. They hold for this visit, and are stored only when asked. -->
<script lang="ts">
  import type { AuditorKey } from '../../trust/keys/auditor-key.ts';
  import { type Claims, keysFor } from '../visit.ts';
  import { getWorkspace } from '../workspace.svelte.ts';
  import KeepButton from './KeepButton.svelte';
  import KeyRow from './KeyRow.svelte';
  import PagedList from './PagedList.svelte';

  const { claims }: { claims: Claims } = $props();
  const workspace = getWorkspace();
  let heading: HTMLElement;

  const nameOf = ({ item, role }: AuditorKey): string => `${item.id} ${role}`;
  const own = $derived(
    new Set(workspace.repository && keysFor(workspace.repository, workspace.storedKeys).map(nameOf)),
  );

  /** A key may be listed twice, once to trust it and once to mark it as a forge's. Keeping it keeps the mark. */
  function withForge(key: AuditorKey): AuditorKey {
    const marked = claims.profile.keys.find(({ item, forge }) => forge && item.fingerprint === key.item.fingerprint);
    return { ...key, forge: key.forge ?? marked?.forge ?? null };
  }
</script>

<section class="card stack" aria-labelledby="brought-keys">
  <h3 id="brought-keys" tabindex="-1" bind:this={heading}>Keys from {claims.by}</h3>
  <p>
    These are the word of {claims.by}, not yours. They hold for this visit only. To keep one, open it and compare its
    fingerprint with one that you got another way.
  </p>
  <PagedList label="Keys from {claims.by}" entries={claims.profile.keys}>
    {#snippet row(key)}
      <KeyRow {key} standing="by {claims.by}">
        {#if own.has(nameOf(key))}
          <p role="status">It is among your own keys too.</p>
        {:else}
          <KeepButton keys={[withForge(key)]} label="Keep as my own" onkept={() => heading.focus()} />
        {/if}
      </KeyRow>
    {/snippet}
  </PagedList>
</section>
