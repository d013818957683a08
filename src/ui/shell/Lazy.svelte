<!-- A component whose code is fetched when it is first shown. -->
<script lang="ts" generics="Props extends Record<string, unknown>">
  import type { Component } from 'svelte';
  import { type Failure, toFailure } from '../../base/errors.ts';
  import FailureNotice from '../common/FailureNotice.svelte';

  const { load, props }: { load: () => Promise<{ default: Component<Props> }>; props: Props } = $props();

  const NOT_LOADED: Failure = {
    code: 'network',
    message: 'This part of sigtrail could not be loaded.',
    hint: 'Reload the page. Nothing that is stored will be lost.',
  };
</script>

{#await load() then { default: Loaded }}
  <svelte:boundary>
    <Loaded {...props} />
    {#snippet failed(error)}<FailureNotice failure={toFailure(error)} />{/snippet}
  </svelte:boundary>
{:catch}
  <FailureNotice failure={NOT_LOADED} />
{/await}
