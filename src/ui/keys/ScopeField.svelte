<!-- Which repository a key applies to; null is all of them. -->
<script lang="ts">
  import { visible } from '../../base/wording.ts';
  import { getWorkspace } from '../workspace.svelte.ts';

  let { repository = $bindable() }: { repository: string | null } = $props();
  const workspace = getWorkspace();

  const open = $derived(workspace.repository);
  const others = $derived(
    [...(workspace.repositories ?? []), ...workspace.linkCopies.filter(({ id }) => id === repository)].filter(
      ({ id }) => id !== open?.id,
    ),
  );
</script>

<label class="field">
  <span>Applies to</span>
  <select bind:value={repository}>
    {#if open}<option value={open.id}>This repository</option>{/if}
    <option value={null}>All repositories</option>
    {#each others as { id, name } (id)}<option value={id}>Only {visible(name)}</option>{/each}
  </select>
</label>
