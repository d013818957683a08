<script lang="ts">
  import type { Suggestion } from '../../advice/suggestions.ts';
  import { levelName } from '../../audit/level.ts';
  import { levelOf } from '../common/level.ts';
  import Text from '../common/Text.svelte';
  import { getWorkspace } from '../workspace.svelte.ts';
  import ConfirmRoot from './ConfirmRoot.svelte';
  import { ask, questionOf } from './steps.ts';

  const { suggestion }: { suggestion: Suggestion } = $props();
  const workspace = getWorkspace();
  const { title, reason, step } = $derived(suggestion);
  const newLevel = $derived.by(() => {
    const { profile } = workspace;
    const [now, next] = [profile, { ...profile, ...questionOf(step) }].map((one) => levelName(levelOf(one)));
    return now === next ? '' : `The level becomes: ${next!.toLowerCase()}.`;
  });
  let isOpen = $state(false);

  function choose(): void {
    if (step.root) isOpen = !isOpen;
    else ask(workspace, questionOf(step));
  }
</script>

<li class="stack tight">
  <div class="row">
    <button class="small" aria-expanded={step.root ? isOpen : null} onclick={choose}><Text text={title} /></button>
    <p class="small"><Text text={reason} /> {newLevel}</p>
  </div>
  {#if isOpen && step.root}<ConfirmRoot root={step.root} question={questionOf(step)} />{/if}
</li>
