<!-- Dropping is a shortcut: what is inside must offer a picker too. -->
<script lang="ts">
  import type { Snippet } from 'svelte';

  const { ondrop, children }: { ondrop: (data: DataTransfer) => void; children: Snippet } = $props();

  let over = $state(false);

  function hover(event: DragEvent): void {
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    over = true;
  }

  function drop(event: DragEvent): void {
    over = false;
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    ondrop(event.dataTransfer);
  }
</script>

<div class="zone" class:over role="presentation" ondragover={hover} ondragleave={() => (over = false)} ondrop={drop}>
  {@render children()}
</div>

<style>
  .zone {
    display: grid;
    place-content: center;
    justify-items: center;
    gap: var(--space-3);
    padding: var(--space-5) var(--space-4);
    border: 1.5px dashed var(--border-strong);
    border-radius: var(--radius);
    text-align: center;
  }
  .over {
    border-color: var(--accent);
    background: var(--accent-bg);
  }
</style>
