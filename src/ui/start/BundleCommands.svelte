<script lang="ts">
  import { parseAddress, projectNameIn, publicUrl } from '../../sources/remote/address.ts';
  import { shellWord } from '../../base/shell-word.ts';
  import CodeBlock from '../common/CodeBlock.svelte';

  const { url }: { url: string } = $props();

  const address = $derived(parseAddress(url).url);
  // The bundle's name heads its audit. It must pass for neither an option nor a path.
  const name = $derived(
    projectNameIn(address)
      .replace(/[^\w.-]+/g, '-')
      .replace(/^[.-]+/, '') || 'project',
  );
  // A mirror takes every ref, shiplog's included.
  const commands = $derived(
    `git clone --mirror -- ${shellWord(publicUrl(address))} ${name}.git &&\n  git -C ${name}.git bundle create ../${name}.bundle --all`,
  );
</script>

<div class="stack tight">
  <h3>Make a bundle yourself</h3>
  <p>Nobody else is involved. Run this in a terminal, then open <code>{name}.bundle</code> here.</p>
  <CodeBlock text={commands} what="the bundle commands" />
</div>
