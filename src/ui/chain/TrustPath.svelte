<script lang="ts">
  import { useView } from '../common/view.svelte.ts';
  import { getWorkspace } from '../workspace.svelte.ts';
  import PathSteps from './PathSteps.svelte';

  const { oid }: { oid: string } = $props();
  const workspace = getWorkspace();
  const path = useView('trustPath', () => [oid, null]);
  const inChain = useView('trustPath', () => [oid, 'chain' as const]);
</script>

{#if path.value?.length}
  <section class="stack tight">
    <h3>The path back to the root</h3>
    <PathSteps path={path.value} />
    {#if inChain.value?.[0]?.stretch}
      <p><a href={workspace.href({ tab: 'chain', params: { trace: oid } })}>Show this path in the picture</a></p>
    {/if}
  </section>
{/if}
