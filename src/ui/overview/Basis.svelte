<!-- What the answer rests on, and what it leaves open. -->
<script lang="ts">
  import { isSingle, levelName } from '../../audit/level.ts';
  import { count } from '../../base/wording.ts';
  import { shortRef } from '../../git/ref-kind.ts';
  import type { Overview } from '../../views/overview.ts';
  import CommitLink from '../common/CommitLink.svelte';
  import Id from '../common/Id.svelte';
  import Text from '../common/Text.svelte';
  import { getWorkspace } from '../workspace.svelte.ts';
  import PinState from './PinState.svelte';

  const { overview }: { overview: Overview } = $props();
  const workspace = getWorkspace();
  const { profile } = $derived(workspace);
  const { chain, shiplog, granted } = $derived(overview);

  function describeKeys(own: boolean): string | null {
    const keys = profile.keys.filter(({ origin }) => (origin === 'auditor') === own);
    const parts = (['trusted', 'known', 'revoked'] as const).flatMap((role) => {
      const amount = keys.filter((key) => key.role === role).length;
      return amount > 0 ? `${amount} ${role}` : [];
    });
    return parts.join(', ') || null;
  }
  const [ownKeys, otherKeys] = $derived([describeKeys(true), describeKeys(false)]);
</script>

<div class="basis">
  <div class="stack tight">
    <h3>What this rests on</h3>
    <dl class="facts">
      {#if overview.result === 'pass' && overview.signerCount > 0}
        {@const others = overview.signerCount - overview.signers.length}
        <dt><a href={workspace.href({ tab: 'signers' })}>Signers</a></dt>
        <dd>
          {#each overview.signers as { name, isClaim, key, identity }, at (at)}
            <p>
              <Text text={name} />{#if isClaim && !identity}<span class="muted">, by its own claim</span>{/if}
              <span class="hint">
                {#if identity}<Text text={identity.issuer} />{:else}<Id value={key} what="fingerprint" short />{/if}
              </span>
            </p>
          {/each}
          {#if others > 0}<p class="hint">And {count(others, 'other')}.</p>{/if}
        </dd>
      {/if}
      <dt><a href={workspace.href({ tab: chain ? 'chain' : 'scope' })}>Root</a></dt>
      <dd>
        {#if chain?.found}
          Commit <CommitLink oid={chain.root} />, <PinState pin={chain.pinned ? chain.root : null} holds />.
          <p class="hint">
            {#if chain.hasKeys}
              The repository's own authority starts there, and accounts for {count(granted.chain, 'trusted signature')}.
            {:else}No key has authority from the repository itself.{/if}
            {chain.pinned
              ? 'A pin says that this root is the right one.'
              : 'Nobody has confirmed that it is the right one.'}
          </p>
        {:else if chain}
          <PinState pin={chain.root} holds={false} />. The repository's own authority counts for nothing.
        {:else if profile.noChain}
          None. The chain of trust is switched off.
        {:else if isSingle(overview.level.name)}
          None. Without a pin, this level goes by the given keys alone.
        {:else}
          None. The repository does not list its own signers.
        {/if}
      </dd>
      <dt><a href={workspace.href({ tab: 'keys' })}>Keys</a></dt>
      <dd>
        {#if otherKeys}From {workspace.claims?.by ?? 'somebody else'}: {otherKeys}.{/if}
        {ownKeys ? `Your own: ${ownKeys}.` : 'None of your own.'}
        {#if granted.auditor > 0}<p class="hint">
            They account for {count(granted.auditor, 'trusted signature')}.
          </p>{/if}
      </dd>
      {#if shiplog}
        <dt><a href={workspace.href({ tab: 'journal' })}>Shiplog</a></dt>
        <dd>
          {count(shiplog.journals, 'deployment journal')}. The first roster is
          <PinState pin={profile.shiplog.root} holds={shiplog.pinned} />.
        </dd>
      {/if}
      {#if profile.rules}
        <dt><a href={workspace.href({ tab: 'rules' })}>Rules</a></dt>
        <dd>Push and signing rules were applied.</dd>
      {/if}
      {#if overview.result === 'fail'}
        <dt><a href={workspace.href({ tab: 'scope' })}>Level</a></dt>
        <dd>
          {levelName(overview.level)}.
          <p class="hint">{overview.level.unproved}</p>
        </dd>
      {/if}
      <dt><a href={workspace.href({ tab: 'scope' })}>Scope</a></dt>
      <dd>
        {profile.refs.length > 0 || profile.range || overview.level.name !== 'commits'
          ? 'Narrowed to'
          : 'The whole repository:'}
        {#if overview.onlyRef}<code><Text text={shortRef(overview.onlyRef)} /></code>{:else}{count(
            overview.refs,
            'ref',
          )}{/if}.
        {#if overview.mainLine && overview.mainLine !== overview.onlyRef && overview.level.name !== 'tag'}The main line
          is <code><Text text={shortRef(overview.mainLine)} /></code>.{/if}
      </dd>
    </dl>
  </div>
  <div class="stack tight">
    <h3>What was not checked</h3>
    <ul class="muted">
      {#each overview.notChecked as line, at (at)}<li><Text text={line} /></li>{/each}
    </ul>
  </div>
</div>

<style>
  .basis {
    display: grid;
    grid-template-columns: minmax(0, 3fr) minmax(0, 2fr);
    gap: var(--space-5) var(--space-6);
  }
  li + li {
    margin-top: var(--space-1);
  }
  @media (width < 56rem) {
    .basis {
      grid-template-columns: minmax(0, 1fr);
    }
  }
</style>
