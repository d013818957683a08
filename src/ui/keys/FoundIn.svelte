<!-- Where the repository holds a key, as an entry of a list of facts. -->
<script lang="ts">
  import Text from '../common/Text.svelte';

  const SHOWN = 5;
  const { places }: { places: string[] } = $props();
</script>

{#if places.length > 0}
  <dt>Found in</dt>
  <dd>
    {#each places.slice(0, SHOWN) as place, at (at)}<p><Text text={place} /></p>{/each}
    {#if places.length > SHOWN}<p class="muted">and {places.length - SHOWN} more</p>{/if}
    <p class="hint">Whoever can push can put a key there, and this copy may lack revocations.</p>
  </dd>
{/if}
