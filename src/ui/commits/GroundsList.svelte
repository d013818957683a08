<!-- What is known of one signature. -->
<script lang="ts">
  import type { Grounds } from '../../views/object-detail.ts';
  import Icon from '../common/Icon.svelte';
  import Id from '../common/Id.svelte';
  import Text from '../common/Text.svelte';
  import { AUTHORITY_NAMES, FORMAT_NAMES } from './words.ts';

  const ICONS = { passed: 'good', failed: 'error', unchecked: 'unknown' } as const;

  const { grounds }: { grounds: Grounds } = $props();
  const proven = $derived(grounds.verdict === 'trusted' || grounds.verdict === 'untrusted');
</script>

{#if grounds.format}
  <dl class="facts">
    <dt>Signature</dt>
    <dd>
      {FORMAT_NAMES[grounds.format]}{#if grounds.algorithm}, <Text text={grounds.algorithm} />{/if}
    </dd>
    {#if grounds.key}
      <dt>{proven ? 'Key' : 'Key that it claims'}</dt>
      <dd><Id value={grounds.key} what="fingerprint" /></dd>
    {/if}
    {#if grounds.identities.length > 0}
      <dt>Listed as</dt>
      <dd><Text text={grounds.identities.join(', ')} /></dd>
    {/if}
    {#if grounds.authority}
      <dt>Authority from</dt>
      <dd>{AUTHORITY_NAMES[grounds.authority]}</dd>
    {/if}
    {#each grounds.lines as { label, outcome, detail }, at (at)}
      <dt><Text text={label} /></dt>
      <dd>
        {#if outcome !== 'info'}
          <strong class={outcome}>
            <Icon name={ICONS[outcome]} />
            {outcome === 'unchecked' ? 'not checked' : outcome}
          </strong>
        {/if}
        <Text text={detail} />
      </dd>
    {/each}
  </dl>
{/if}

<style>
  strong {
    margin-right: var(--space-1);
    font-size: var(--text-sm);
  }
  .passed {
    color: var(--good);
  }
  .failed {
    color: var(--bad);
  }
  .unchecked {
    color: var(--unknown);
  }
</style>
