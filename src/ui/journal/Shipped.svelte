<script lang="ts">
  import type { ShippedAnswer } from '../../views/journal/answer.ts';
  import Notice from '../common/Notice.svelte';

  const { answer }: { answer: ShippedAnswer } = $props();
</script>

<Notice tone={answer.tone}>
  <h3>Was everything that was shipped here signed?</h3>
  <p aria-live="polite">{answer.sentence}</p>
  {#if answer.caveat}<p class="small">{answer.caveat}</p>{/if}
  {#if answer.elsewhere}<p class="small">{answer.elsewhere}</p>{/if}
</Notice>
