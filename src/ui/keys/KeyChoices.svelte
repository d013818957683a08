<script lang="ts">
  import type { KeyItem } from '../../signatures/key-item.ts';
  import type { Choices } from './choices.ts';
  import { onlyRevokes } from './key-store.ts';
  import ScopeField from './ScopeField.svelte';
  import { ROLES } from './wording.ts';

  let { choices = $bindable(), items }: { choices: Choices; items: readonly KeyItem[] } = $props();
  const group = $props.id();

  const keys = $derived(items.filter((item) => !onlyRevokes(item)));
  const FORGE_MEANINGS: Partial<Record<string, string>> = {
    trusted: 'What the forge signs counts, although anyone who may push or merge there can make it sign.',
    known: 'What the forge signs is checked and shown as the forge’s, but does not count.',
  };

  /** An OpenPGP instance key carries the signing name and email in its user id. */
  function suggestForge(): void {
    const [, name = '', email = ''] = /^([^<]*)<([^>]*)>/.exec(keys[0]?.identities[0] ?? '') ?? [];
    choices.forgeName ||= name.trim();
    choices.forgeEmail ||= email;
  }
</script>

{#if keys.length > 0}
  <fieldset class="stack tight">
    <legend>Treat {keys.length === 1 ? 'this key' : 'these keys'} as</legend>
    {#each Object.entries(ROLES) as [role, { name, meaning }] (role)}
      <label class="check">
        <input type="radio" name={group} value={role} bind:group={choices.role} />
        <span>{name} <span class="hint">{(choices.isForge && FORGE_MEANINGS[role]) || meaning}</span></span>
      </label>
    {/each}
  </fieldset>
  <label class="check">
    <input type="checkbox" bind:checked={choices.isForge} onchange={suggestForge} />
    <span>
      A forge’s key <span class="hint">A server such as Gitea or Forgejo signs with it on its users’ behalf.</span>
    </span>
  </label>
  {#if choices.isForge}
    <div class="columns">
      <label class="field">
        <span>Signing name</span>
        <input bind:value={choices.forgeName} required pattern=".*\S.*" placeholder="Gitea" />
      </label>
      <label class="field">
        <span>Signing email (optional)</span>
        <input bind:value={choices.forgeEmail} inputmode="email" placeholder="noreply@example.com" />
      </label>
    </div>
  {/if}
{/if}
{#if keys.length < items.length}<p class="hint">A revocation can only take trust away, so it always applies.</p>{/if}
<div class="columns">
  <ScopeField bind:repository={choices.repository} />
  <label class="field"><span>Label (optional)</span><input bind:value={choices.label} /></label>
</div>

<style>
  .check .hint {
    display: block;
  }
</style>
