<script lang="ts">
  import { count } from '../../base/wording.ts';
  import CommitLink from '../common/CommitLink.svelte';
  import FailureNotice from '../common/FailureNotice.svelte';
  import Id from '../common/Id.svelte';
  import Notice from '../common/Notice.svelte';
  import Text from '../common/Text.svelte';
  import { useView } from '../common/view.svelte.ts';
  import LanesPicture from '../chain/LanesPicture.svelte';
  import { getWorkspace } from '../workspace.svelte.ts';

  const { genesis, pinned }: { genesis: string | null; pinned: boolean } = $props();
  const workspace = getWorkspace();
  const roster = useView('journalRoster');
  const pin = $derived(workspace.profile.shiplog.root);
  const pinnedBy = $derived(workspace.claims?.profile.shiplog.root === pin ? workspace.claims.by : 'you');
</script>

<FailureNotice failure={roster.failure} />
<Notice tone={pinned ? (pinnedBy === 'you' ? 'good' : 'info') : pin ? 'error' : 'warning'}>
  {#if genesis}
    <p>The roster starts at <Id value={genesis} what="genesis id" /></p>
  {:else}
    <p>No genesis of a trust ref was found, so no roster says who may sign entries.</p>
  {/if}
  {#if pinned}
    <p>This genesis was pinned by {pinnedBy}.</p>
  {:else if pin}
    <p>The genesis that {pinnedBy} pinned is <code>{pin}</code>, so this repository's roster grants nothing.</p>
  {:else if genesis}
    <p>
      It is not pinned: whoever can push could have replaced it. Get its id from a maintainer, and
      <a href={workspace.href({ params: { view: 'overrides' } })}>pin it</a>.
    </p>
  {/if}
</Notice>

{#if roster.value}
  {@const { commit, threshold, mode, approvedBy, maintainers } = roster.value}
  <section class="card stack">
    <h3>Who could sign, over time</h3>
    <LanesPicture of="roster" />
  </section>
  <section class="card stack">
    <h3>Today's maintainers</h3>
    <p>
      In force since <CommitLink oid={commit} />{#if approvedBy.length > 0}, approved by
        <Text text={approvedBy.join(', ')} />{/if}. A change needs
      {mode === 'chain' ? 'a signed commit' : 'an attestation'} from {threshold > 1 ? 'each of' : ''}
      {count(threshold, 'maintainer')}.
    </p>
    <table>
      <thead><tr><th>Maintainer</th><th>Role</th><th>State</th></tr></thead>
      <tbody>
        {#each maintainers as { email, pgpFingerprint, role, revoked }, at (at)}
          <tr>
            <td>
              <Text text={email} />
              {#if pgpFingerprint}<br /><code class="muted">OpenPGP <Text text={pgpFingerprint} /></code>{/if}
            </td>
            <td><Text text={role ?? 'None'} /></td>
            <td>{revoked ? 'Revoked' : 'Active'}</td>
          </tr>
        {/each}
      </tbody>
    </table>
  </section>
{:else if roster.value === null && genesis}
  <p class="card">No roster came into force.</p>
{/if}
