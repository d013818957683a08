<script lang="ts">
  import type { PathStep } from '../../views/trust-path.ts';
  import CommitLink from '../common/CommitLink.svelte';
  import Icon from '../common/Icon.svelte';
  import Text from '../common/Text.svelte';

  const { path }: { path: PathStep[] } = $props();
</script>

<ol class="plain stack tight" aria-label="Path to the root">
  {#each path as { oid, sentence, holds }, position (position)}
    <li>
      <span class:holds><Icon name={holds ? 'good' : 'warning'} /></span>
      <p><CommitLink {oid} /> <Text text={sentence} /></p>
    </li>
  {/each}
</ol>

<style>
  li {
    display: grid;
    grid-template-columns: auto minmax(0, 1fr);
    gap: var(--space-2);
  }
  span {
    color: var(--warn);
  }
  .holds {
    color: var(--good);
  }
</style>
