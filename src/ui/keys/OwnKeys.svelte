<script lang="ts">
  import { count } from '../../base/wording.ts';
  import type { StoredKey } from '../../engine/engine.ts';
  import type { KeyRole } from '../../trust/keys/auditor-key.ts';
  import { keysFor } from '../visit.ts';
  import { getWorkspace } from '../workspace.svelte.ts';
  import { exportKeys } from './key-files.ts';
  import { slotOf } from './key-store.ts';
  import KeyActions from './KeyActions.svelte';
  import KeyRow from './KeyRow.svelte';
  import PagedList from './PagedList.svelte';
  import { KIND_NAMES, ROLES } from './wording.ts';

  const workspace = getWorkspace();
  let heading: HTMLElement;

  const { repository, storedKeys } = $derived(workspace);
  const keys = $derived(repository ? keysFor(repository, storedKeys) : storedKeys);
  const query = $derived(workspace.route.params.q ?? '');
  const shown = $derived(query.trim() === '' ? keys : keys.filter(matcher(query)));
  const roles = $derived([...new Set(shown.map(({ role }) => role))]);

  /** Spaces are dropped, since GnuPG prints a fingerprint in groups. */
  function matcher(text: string): (key: StoredKey) => boolean {
    const fold = (words: string): string => words.toLowerCase().replaceAll(' ', '');
    const sought = fold(text);
    return ({ item, label, role, forge }) => {
      const names = [label, item.fingerprint, KIND_NAMES[item.kind], ROLES[role].name, forge?.name, ...item.identities];
      return fold(names.join('\n')).includes(sought);
    };
  }

  function scopeOf(key: StoredKey): string {
    if (key.repository === null) return 'for all repositories';
    if (key.repository === repository?.id) return 'for this repository';
    const all = [...(workspace.repositories ?? []), ...workspace.linkCopies];
    return `for ${all.find(({ id }) => id === key.repository)?.name ?? 'a repository that is gone'}`;
  }

  /** One role a file, since a file does not say what its keys are for. */
  function exportRole(role: KeyRole): void {
    const items = shown.filter((key) => key.role === role).map(({ item }) => item);
    exportKeys(`${role}-keys`, items);
  }
</script>

<section class="card stack" aria-labelledby="own-keys">
  <div class="row spread">
    <h3 id="own-keys" tabindex="-1" bind:this={heading}>Your keys</h3>
    {#if keys.length > 0}
      <input
        type="search"
        aria-label="Find a key"
        placeholder="Name, label or fingerprint"
        value={query}
        oninput={({ currentTarget }) => workspace.go({ params: { q: currentTarget.value } }, { replace: true })}
      />
    {/if}
  </div>
  {#if shown.length > 0}
    <PagedList label="Your keys" entries={shown} idOf={slotOf}>
      {#snippet row(key)}
        <KeyRow {key} standing={scopeOf(key)}><KeyActions {key} ongone={() => heading.focus()} /></KeyRow>
      {/snippet}
    </PagedList>
    <div class="row">
      {#each roles as role (role)}
        <button class="small" onclick={() => exportRole(role)}>Export {role} keys</button>
      {/each}
    </div>
  {:else if keys.length > 0}
    <p class="muted" role="status">No key matches.</p>
  {:else}
    <p class="muted">You have added no keys{repository ? ' that apply to this repository' : ''}.</p>
  {/if}
  {#if storedKeys.length > keys.length}
    <p class="hint">
      Not shown: {count(storedKeys.length - keys.length, 'key')} for other repositories.
      <a href="#/keys">See all keys</a>
    </p>
  {/if}
</section>
