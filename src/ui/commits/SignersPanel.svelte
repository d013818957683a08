<script lang="ts">
  import { count, grouped, utcDate } from '../../base/wording.ts';
  import { VERDICTS } from '../../trust/ruling.ts';
  import FailureNotice from '../common/FailureNotice.svelte';
  import Id from '../common/Id.svelte';
  import Text from '../common/Text.svelte';
  import VerdictBadge from '../common/VerdictBadge.svelte';
  import { useView } from '../common/view.svelte.ts';
  import Lazy from '../shell/Lazy.svelte';
  import { PARTS } from '../shell/panels.ts';
  import { getWorkspace } from '../workspace.svelte.ts';
  import { AUTHORITY_NAMES, FORMAT_NAMES } from './words.ts';

  const PAGE = 50;

  const workspace = getWorkspace();
  const page = $derived(Math.max(1, Math.trunc(Number(workspace.route.params.page)) || 1));
  const signers = useView('signerRows', () => [(page - 1) * PAGE, page * PAGE]);
  const pageAt = (to: number): string => workspace.href({ params: { page: String(to) } });

  // The object is fixed when the offer opens, so that the offer stays to say that it was taken.
  let offered = $state<{ key: string; oid: string } | null>(null);
</script>

<div class="stack">
  <h2>Signers</h2>
  <p class="muted">
    Anyone can put any name on a commit. The key, or a certified identity, is what tells signers apart. These figures
    are of all that is in scope, whether it counts or not.
  </p>
  <FailureNotice failure={signers.failure} />
  {#if signers.value?.total === 0}
    <p class="card">Nothing in this history is signed.</p>
  {:else if signers.value}
    <div class="card table-scroll">
      <table>
        <thead><tr><th>Signer and key</th><th>Signed</th><th>Verdicts</th><th>Authority from</th></tr></thead>
        <tbody>
          {#each signers.value.rows as signer (signer.key)}
            <tr>
              <td>
                {#if signer.forge}
                  <strong><Text text={signer.forge} /></strong> <span class="chip">forge</span>
                {:else if signer.identity && signer.verdicts.trusted > 0}
                  <strong><Text text={signer.identity.name} /></strong>
                {:else if signer.identity}
                  <Text text={signer.identity.name} /> <span class="chip">unproved</span>
                {:else if signer.identities.length > 0}
                  <strong><Text text={signer.identities.join(', ')} /></strong>
                {:else}
                  <Text text={signer.claims.join(', ')} /> <span class="chip">self-claimed</span>
                {/if}
                <div class="small">
                  {#if signer.identity}
                    Sigstore identity, {signer.verdicts.trusted > 0 ? '' : 'said to be '}confirmed by <Text
                      text={signer.identity.issuer}
                    />
                  {:else}
                    <Id value={signer.key} what="fingerprint" />
                  {/if}
                </div>
                <div class="hint">
                  {signer.format && FORMAT_NAMES[signer.format]}
                  <Text text={signer.algorithm ?? ''} />
                </div>
                {#if signer.untrustedOid && signer.verdicts.untrusted + signer.verdicts.unverifiable > 0}
                  {@const { key, untrustedOid: oid } = signer}
                  <button
                    class="small"
                    aria-expanded={offered?.key === key}
                    onclick={() => (offered = offered?.key === key ? null : { key, oid })}
                  >
                    I know this signer
                  </button>
                {/if}
              </td>
              <td class="whole">
                <a href={workspace.href({ tab: 'commits', params: { signer: signer.key } })}>
                  {count(signer.commits, 'commit')}
                </a>{signer.tags > 0 ? `, ${count(signer.tags, 'tag')}` : ''}
                <div class="hint">{utcDate(signer.first)} to {utcDate(signer.last)}</div>
                {#if signer.identity}<div class="hint">
                    {signer.logged > 0 ? grouped(signer.logged) : 'None'} dated by a log
                  </div>{/if}
              </td>
              <td class="whole">
                {#each VERDICTS.filter((verdict) => signer.verdicts[verdict] > 0) as verdict (verdict)}
                  <div><VerdictBadge {verdict} /> {grouped(signer.verdicts[verdict])}</div>
                {/each}
              </td>
              <td class="small">
                {#each signer.authorities as from (from)}<div>{AUTHORITY_NAMES[from]}</div>{:else}None{/each}
              </td>
            </tr>
            {#if offered?.key === signer.key}
              <tr>
                <td colspan="4">
                  <div class="offer"><Lazy load={PARTS.trustSigner} props={{ oid: offered.oid }} /></div>
                </td>
              </tr>
            {/if}
          {/each}
        </tbody>
      </table>
    </div>
    <p class="row small">
      <span class="muted">{count(signers.value.total, 'signer')}</span>
      {#if page > 1}<a href={pageAt(page - 1)}>Previous page</a>{/if}
      {#if page * PAGE < signers.value.total}<a href={pageAt(page + 1)}>Next page</a>{/if}
    </p>
  {/if}
</div>

<style>
  table {
    min-width: 46rem;
  }
  .card {
    padding-block: var(--space-2);
  }
  /* It stays in view while a narrow screen scrolls the table. */
  .offer {
    position: sticky;
    left: 0;
    max-width: calc(100vw - 5rem);
  }
  .whole {
    white-space: nowrap;
  }
</style>
