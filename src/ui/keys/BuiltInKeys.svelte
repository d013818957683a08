<script lang="ts">
  import { onMount } from 'svelte';
  import type { AuditorKey } from '../../trust/keys/auditor-key.ts';
  import FailureNotice from '../common/FailureNotice.svelte';
  import { Task } from '../common/task.svelte.ts';
  import { getWorkspace } from '../workspace.svelte.ts';
  import KeepButton from './KeepButton.svelte';
  import KeyRow from './KeyRow.svelte';

  const workspace = getWorkspace();
  const task = new Task();
  let heading: HTMLElement;

  let keys = $state.raw<AuditorKey[]>([]);
  onMount(() => void task.run(async () => (keys = await workspace.engine.tool('builtInKeys'))));

  /** The auditor's own decision on a key, where one applies here. A revocation outweighs trust. */
  function decisionOn({ item }: AuditorKey): AuditorKey | undefined {
    const applying = workspace.storedKeys.filter(
      (key) => key.item.fingerprint === item.fingerprint && [null, workspace.repository?.id].includes(key.repository),
    );
    return applying.find(({ role }) => role === 'revoked') ?? applying.find(({ role }) => role === 'trusted');
  }

  const undecided = $derived(keys.filter((key) => !decisionOn(key)));
</script>

<section class="card stack" aria-labelledby="built-in-keys">
  <h3 id="built-in-keys" tabindex="-1" bind:this={heading}>Built in: GitHub</h3>
  <p>
    GitHub signs edits and merges made on its website. Such a signature shows that GitHub made the commit for someone
    who was signed in, not that a maintainer signed it. It counts only if you trust these keys.
  </p>
  <ul class="plain" aria-label="Built-in keys">
    {#each keys as key (key.item.id)}
      {@const decision = decisionOn(key)}
      <KeyRow
        key={{ ...key, label: '', role: decision?.role ?? key.role }}
        standing={decision ? 'by you' : 'built in'}
      />
    {/each}
  </ul>
  {#if undecided.length > 0}
    <KeepButton
      keys={undecided.map((key) => ({ ...key, role: 'trusted' }))}
      label="Trust GitHub’s keys"
      onkept={() => heading.focus()}
    />
  {/if}
  <FailureNotice failure={task.failure} />
</section>
