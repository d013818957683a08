<script lang="ts">
  import Icon from './Icon.svelte';

  /** `what` completes the button's name: "Copy fingerprint". */
  const { text, what }: { text: string; what: string } = $props();

  let outcome = $state<'Copied' | 'Could not copy' | ''>('');

  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text);
      outcome = 'Copied';
    } catch {
      outcome = 'Could not copy';
    }
    setTimeout(() => (outcome = ''), 2000);
  }
</script>

<button type="button" class="quiet" aria-label="Copy {what}" title="Copy {what}" onclick={copy}>
  <Icon name={outcome === 'Copied' ? 'check' : 'copy'} />
</button><span aria-live="polite" class="small" class:visually-hidden={outcome !== 'Could not copy'}>{outcome}</span>

<style>
  button.quiet {
    width: 1.5rem;
    min-height: 1.5rem;
    padding: 0;
    font-size: var(--text-sm);
    vertical-align: middle;
  }
</style>
