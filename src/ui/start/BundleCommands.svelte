<script lang="ts">
  import { parseAddress, publicUrl } from '../../sources/remote/address.ts';
  import { shellWord } from '../../base/shell-word.ts';
  import CodeBlock from '../common/CodeBlock.svelte';

  const { url }: { url: string } = $props();

  // A mirror takes every ref, shiplog's included.
  const commands = $derived(
    `git clone --mirror -- ${shellWord(publicUrl(parseAddress(url).url))} audit.git &&\n  git -C audit.git bundle create ../audit.bundle --all`,
  );
</script>

<div class="stack tight">
  <h3>Make a bundle yourself</h3>
  <p>Nobody else is involved. Run this in a terminal, then open <code>audit.bundle</code> here.</p>
  <CodeBlock text={commands} what="the bundle commands" />
</div>
