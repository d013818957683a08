<script lang="ts">
  import { visible } from '../../base/wording.ts';
  import { shortRef } from '../../git/ref-kind.ts';
  import { VERDICTS } from '../../trust/ruling.ts';
  import Text from '../common/Text.svelte';
  import { useView } from '../common/view.svelte.ts';
  import { getWorkspace } from '../workspace.svelte.ts';

  const workspace = getWorkspace();
  const params = $derived(workspace.route.params);
  const signers = useView('signerRows', () => [0, 200]);
  let typedRef = $derived(params.ref ?? '');
  const refs = useView('refNames', () => [typedRef, 'scope' as const]);

  const offered = $derived(signers.value?.rows ?? []);

  /** Typing replaces the address; a choice is a step that Back undoes. */
  function set(name: string, replace = false): (event: { currentTarget: { value: string } }) => void {
    return ({ currentTarget }) => workspace.go({ params: { ...params, [name]: currentTarget.value } }, { replace });
  }
</script>

<form role="search" aria-label="Commits" onsubmit={(event) => event.preventDefault()}>
  <label class="field search">
    <span>Search</span>
    <input type="search" placeholder="Subject, name or id" value={params.q ?? ''} oninput={set('q', true)} />
  </label>
  <label class="field">
    <span>Verdict</span>
    <select value={params.verdict ?? ''} onchange={set('verdict')}>
      <option value="">Any</option>
      <option value="not-trusted">all but trusted</option>
      {#each VERDICTS as verdict (verdict)}<option>{verdict}</option>{/each}
    </select>
  </label>
  <label class="field">
    <span>Signer</span>
    <select value={params.signer ?? ''} onchange={set('signer')}>
      <option value="">Any</option>
      {#if params.signer && !offered.some(({ key }) => key === params.signer)}
        <option value={params.signer}>{visible(params.signer)}</option>
      {/if}
      {#each offered as { key, identities, claims } (key)}
        {@const name = identities[0] ?? `claims ${claims[0] ?? 'nothing'}`}
        <option value={key}>{visible(`${name.slice(0, 60)} · ${key.slice(0, 19)}…`)}</option>
      {/each}
    </select>
  </label>
  <label class="field">
    <span>Ref</span>
    <input list="refs-in-scope" placeholder="Any" bind:value={typedRef} onchange={set('ref')} />
  </label>
  <datalist id="refs-in-scope">
    {#each refs.value ?? [] as ref (ref)}<option value={ref}>{visible(shortRef(ref))}</option>{/each}
  </datalist>
  <label class="field">
    <span>From</span><input type="date" value={params.from ?? ''} onchange={set('from', true)} />
  </label>
  <label class="field"><span>To</span><input type="date" value={params.to ?? ''} onchange={set('to', true)} /></label>
</form>
{#if Object.values(params).some(Boolean)}
  <p class="row small">
    {#if params.reason}<span class="chip">Reason: <Text text={params.reason} /></span>{/if}
    {#if params.counted}<span class="chip">Only commits that decide the result</span>{/if}
    <a href={workspace.href({ params: {} })}>Clear the filters</a>
  </p>
{/if}

<style>
  form {
    display: grid;
    grid-template-columns: repeat(auto-fit, minmax(8.5rem, 1fr));
    gap: var(--space-2);
  }
  @media (width >= 60rem) {
    .search {
      grid-column: span 2;
    }
  }
</style>
