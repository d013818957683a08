<!-- Text from a repository, a key or a link: hidden characters are spelled out, and it cannot reorder its neighbours. -->
<script lang="ts">
  import { visible, visibleLines } from '../../base/wording.ts';

  const { text, lines = false }: { text: string; lines?: boolean } = $props();

  /** Laying out megabytes would freeze the page. */
  const limit = $derived(lines ? 50_000 : 2_000);
  const shown = $derived((lines ? visibleLines : visible)(text.slice(0, limit)));
  const rest = $derived(text.length > limit ? `… (${text.length - limit} more characters)` : '');
</script>

<bdi class:lines>{shown}{rest}</bdi>

<style>
  bdi {
    overflow-wrap: anywhere;
  }
  .lines {
    direction: ltr;
    white-space: pre-wrap;
  }
</style>
