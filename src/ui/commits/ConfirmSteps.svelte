<script lang="ts">
  import type { Step } from '../../views/confirm.ts';
  import CodeBlock from '../common/CodeBlock.svelte';
  import { saveAs } from '../common/download.ts';
  import Icon from '../common/Icon.svelte';

  const { steps }: { steps: Step[] } = $props();
</script>

<section class="card stack" aria-labelledby="confirm">
  <h3 id="confirm">Confirm it without sigtrail</h3>
  <p class="muted">Run these in a clone of the repository. Save the files that a command needs there first.</p>
  {#each steps as { question, command, reading, files }, at (at)}
    <div class="stack tight">
      <h4>{question}</h4>
      {#if files.length > 0}
        <div class="row">
          {#each files as { name, bytes } (name)}
            <button class="small" onclick={() => saveAs(name, bytes)}><Icon name="download" /> Save {name}</button>
          {/each}
        </div>
      {/if}
      <CodeBlock text={command} what="command" />
      <p class="hint">{reading}</p>
    </div>
  {/each}
</section>
