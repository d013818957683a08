<script lang="ts">
  import type { Snippet } from 'svelte';
  import { isFingerprint, type KeyItem } from '../../signatures/key-item.ts';
  import Id from '../common/Id.svelte';
  import Text from '../common/Text.svelte';
  import FoundIn from './FoundIn.svelte';
  import { KIND_NAMES, validityOf } from './wording.ts';

  const SHOWN = 20;
  /** `children` are further terms and their descriptions. */
  const { item, foundIn = [], children }: { item: KeyItem; foundIn?: string[]; children?: Snippet } = $props();
  const names = $derived(
    foundIn.length > 0 ? 'The key’s own claim' : item.kind === 'ssh-key' ? 'Comment' : 'Identities',
  );
</script>

{#snippet lines(term: string, texts: string[])}
  {#if texts.length > 0}
    <dt>{term}</dt>
    <dd>
      {#each texts.slice(0, SHOWN) as text, at (at)}<p><Text {text} /></p>{/each}
      {#if texts.length > SHOWN}<p class="muted">and {texts.length - SHOWN} more</p>{/if}
    </dd>
  {/if}
{/snippet}

<dl class="facts">
  <dt>Kind</dt>
  <dd><Text text={isFingerprint(item) ? KIND_NAMES[item.kind] : `${KIND_NAMES[item.kind]}: ${item.description}`} /></dd>
  {#if item.fingerprint}
    <dt>Fingerprint</dt>
    <dd><Id value={item.fingerprint} what="fingerprint" /></dd>
  {/if}
  {@render lines(names, item.identities)}
  <FoundIn places={foundIn} />
  {#if item.fingerprint && !isFingerprint(item)}
    <dt>Validity</dt>
    <dd>{validityOf(item)}</dd>
  {/if}
  {@render lines('Notes', item.notes)}
  {@render children?.()}
</dl>
