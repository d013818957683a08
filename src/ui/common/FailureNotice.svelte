<script lang="ts">
  import type { Snippet } from 'svelte';
  import type { Failure } from '../../base/errors.ts';
  import Notice from './Notice.svelte';
  import Text from './Text.svelte';

  const { failure, children }: { failure: Failure | null; children?: Snippet } = $props();
</script>

{#if failure}
  <div role="alert">
    <Notice tone={failure.code === 'cancelled' ? 'info' : 'error'}>
      <p><strong><Text text={failure.message} /></strong></p>
      {#if failure.hint}<p><Text text={failure.hint} lines /></p>{/if}
      {@render children?.()}
    </Notice>
  </div>
{/if}
