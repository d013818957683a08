<script lang="ts">
  import type { EntryLog } from '../../views/journal/entry.ts';
  import CodeBlock from '../common/CodeBlock.svelte';
  import { byteSize } from '../common/format.ts';
  import Text from '../common/Text.svelte';

  const { log }: { log: EntryLog } = $props();
</script>

<section class="card stack tight">
  <h4>
    Log {#if log.state === 'found'}<span class="chip">unsigned</span>{/if}
  </h4>
  {#if log.state === 'found'}
    <p class="hint">
      The entry's signature does not cover its log. Anyone who can push to <code><Text text={log.ref} /></code> can
      change it.
      {#if log.omittedBytes > 0}This is its end; the first {byteSize(log.omittedBytes)} are left out.{/if}
    </p>
    <CodeBlock text={log.text} what="log" />
  {:else if log.state === 'unreadable'}
    <p>The log cannot be read. <Text text={log.cause} /></p>
  {:else if log.promised}
    <p>The entry says that a log was attached, but this repository does not have it.</p>
  {:else}
    <p class="muted">No log is attached.</p>
  {/if}
</section>
