<!-- One field for a pasted fingerprint. It shows whose key that is and what it signed, and trusts it only when asked. -->
<script lang="ts">
  import { count } from '../../base/wording.ts';
  import { readFingerprint } from '../../trust/keys/fingerprints.ts';
  import FailureNotice from '../common/FailureNotice.svelte';
  import Id from '../common/Id.svelte';
  import Text from '../common/Text.svelte';
  import { useView } from '../common/view.svelte.ts';
  import { getWorkspace } from '../workspace.svelte.ts';
  import FoundIn from './FoundIn.svelte';
  import KeepButton from './KeepButton.svelte';
  import KeyUsage from './KeyUsage.svelte';

  const workspace = getWorkspace();
  const id = $props.id();
  let text = $state('');
  let input: HTMLElement;

  const read = $derived(text.trim() === '' ? null : readFingerprint(text.replace(/^.*fingerprint\s*[=:]/i, '')));
  const item = $derived(typeof read === 'string' ? null : read);
  const fingerprint = $derived(item?.fingerprint ?? null);
  const view = useView('lookUpKey', () => (fingerprint === null ? null : [fingerprint]));
  // The answer about another fingerprint must never stand beside this one, even for a moment.
  const key = $derived(workspace.repository && view.value?.fingerprint === fingerprint ? view.value : null);

  const roles = $derived(
    workspace.storedKeys
      .filter((stored) => stored.item.id === item?.id && [null, workspace.repository?.id].includes(stored.repository))
      .map(({ role }) => role),
  );
  const isRevoked = $derived(key?.role === 'revoked' || roles.includes('revoked'));
  const isTrusted = $derived(key?.role === 'trusted' || roles.includes('trusted'));
</script>

<div class="stack tight">
  <label class="field">
    <span>Paste a fingerprint</span>
    <input
      bind:this={input}
      bind:value={text}
      spellcheck="false"
      autocomplete="off"
      autocapitalize="off"
      placeholder="40 hex digits, or SHA256:…"
      aria-describedby={id}
      aria-invalid={typeof read === 'string'}
    />
  </label>
  <div {id} class="stack tight" role="status">
    {#if read === null}
      <p class="hint">Take it from the project’s website or from its owner, never from the repository itself.</p>
    {:else if typeof read === 'string'}
      <p>This {read}.</p>
    {:else if key?.primary}
      <p>
        This is a subkey. Trust goes to its primary key, <Id value={key.primary} what="fingerprint" />. Confirm that one
        with its owner.
      </p>
    {:else}
      {#if key}
        <dl class="facts">
          {#if key.claims.length > 0}
            <dt>{key.item?.identities.length ? 'The key’s own claim' : 'It signed as'}</dt>
            <dd>
              {#each key.claims.slice(0, 5) as claim, at (at)}<p><Text text={claim} /></p>{/each}
            </dd>
          {/if}
          <FoundIn places={key.foundIn} />
          {#if key.unchecked === 0}{#key key.fingerprint}<KeyUsage fingerprint={key.fingerprint} />{/key}{/if}
        </dl>
        {#if key.unchecked > 0}
          <p>
            {count(key.unchecked, 'signature')} may be by this key, but it was not found in the repository. Get the public
            key as a file, and add it under Keys.
          </p>
        {/if}
        {#if key.forge}
          <p><Text text={key.forge} /> signs with this key for anyone who may push or merge there.</p>
        {/if}
      {/if}
      {#if isRevoked}
        <p><strong>This key is revoked.</strong></p>
      {:else if isTrusted}
        <p><strong>This audit trusts this key.</strong></p>
      {/if}
    {/if}
  </div>
  {#if item && !key?.primary && !isRevoked && !isTrusted}
    <KeepButton
      keys={[{ item, role: 'trusted', origin: 'auditor', label: '', forge: null }]}
      label="Trust this fingerprint"
      onkept={() => input.focus()}
    />
  {/if}
  <FailureNotice failure={view.failure} />
</div>

<style>
  input {
    width: 100%;
    max-width: 36rem;
    font-family: var(--font-mono);
  }
</style>
