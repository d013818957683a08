<!-- Says on every tab when the keys and pins are somebody else's, or the copy is old. -->
<script lang="ts">
  import { utcTime } from '../../base/wording.ts';
  import Notice from '../common/Notice.svelte';
  import Text from '../common/Text.svelte';
  import RELEASE from '../example/release.json';
  import { THE_EXAMPLE, visitStored } from '../visit.ts';
  import { getWorkspace } from '../workspace.svelte.ts';
  import Lazy from './Lazy.svelte';
  import { PARTS } from './panels.ts';

  const workspace = getWorkspace();
  const { repository, claims, visit } = $derived(workspace);
  const brought = $derived(claims?.profile);
  const bringsTrust = $derived(
    Boolean(brought && (brought.keys.length > 0 || brought.root || brought.shiplog.root || brought.shiplog.signers)),
  );
  const example = $derived(claims?.by === THE_EXAMPLE && workspace.route.repository);
  const release = $derived(workspace.href({ tab: 'tags', item: RELEASE.tag, params: { check: 'tarball' } }));
  const ownEvidence = $derived(repository?.openedBy === 'auditor' && repository.evidence !== null);

  function switchClaims(): void {
    const next = visitStored(workspace.repositories?.find(({ id }) => id === repository?.id) ?? repository!, !claims);
    // The button goes while the repository is reopened.
    document.querySelector('h1')?.focus();
    void workspace.open(() => Promise.resolve(next));
  }
</script>

{#if visit?.files}<Lazy load={PARTS.auditedFiles} props={{}} />{/if}

{#if repository && visit?.stale}
  <Notice tone="warning">
    <p>
      <strong>This is an older copy, from {utcTime(repository.updatedAt / 1000)}.</strong>
      The source could not be reached, so anything since then is not covered.
    </p>
    <p class="small"><Text text={visit.stale.message} /></p>
  </Notice>
{/if}

{#if bringsTrust || ownEvidence}
  <Notice>
    <div class="row spread small">
      <p>
        {#if example}
          <strong>A made-up project, audited with the example's own keys and pins.</strong>
          {#if example === 'example'}
            Compare it with <a href={workspace.href({ repository: 'tampered', tab: 'overview' })}>its tampered twin</a>,
            or <a href={release}>check its release tarball</a>.
          {:else}
            Someone has meddled with <a href={workspace.href({ repository: 'example', tab: 'overview' })}>
              the original
            </a>, and with <a href={release}>its release tarball</a>.
          {/if}
        {:else if claims}
          <strong>This audit uses keys and pins claimed by {claims.by}.</strong>
          They hold for this visit only, and are not added to yours.
        {:else}
          <strong>This audit leaves out the keys, pins and rules that the evidence file's sender claims.</strong>
          It keeps the sender's scope and level, since the file holds no more.
        {/if}
        {#if repository?.evidence?.madeAt}
          The evidence says that it was made at <Text text={repository.evidence.madeAt} />.
        {/if}
      </p>
      {#if ownEvidence}
        <button class="small" onclick={switchClaims}>
          {claims ? 'Use only my own keys and pins' : "Use the sender's claims"}
        </button>
      {/if}
    </div>
  </Notice>
{/if}
