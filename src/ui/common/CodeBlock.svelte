<script lang="ts">
  import CopyButton from './CopyButton.svelte';
  import Text from './Text.svelte';

  const { text, what }: { text: string; what: string } = $props();
</script>

<div>
  <pre><Text {text} lines /></pre>
  <span><CopyButton {text} {what} /></span>
</div>

<style>
  div {
    position: relative;
  }
  pre {
    padding-right: 2.5rem;
  }
  span {
    position: absolute;
    top: var(--space-2);
    right: var(--space-2);
  }
</style>
