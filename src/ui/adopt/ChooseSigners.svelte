<script lang="ts">
  import { count, utcDate } from '../../base/wording.ts';
  import type { AdoptionStart } from '../../views/adoption.ts';
  import Text from '../common/Text.svelte';
  import { getWorkspace } from '../workspace.svelte.ts';

  interface Props {
    start: AdoptionStart;
    chosen: string[];
    ownKey: string | null;
  }
  let { start, chosen = $bindable(), ownKey = $bindable() }: Props = $props();
  const workspace = getWorkspace();
</script>

{#if start.seen.length > 0}
  <p>
    These keys have signed here. Anyone can sign under any name, so ask each owner for their fingerprint before you
    choose it.
  </p>
{/if}
<ul class="plain stack tight">
  {#each start.seen as { key, name, commits, tags, last } (key)}
    <li>
      <label class="check">
        <input type="checkbox" value={key} bind:group={chosen} />
        <span>
          <Text text={name} />
          <span class="hint">{count(commits + tags, 'signature')}, the last on {utcDate(last)}</span><br />
          <code class="muted">{key}</code>
        </span>
      </label>
    </li>
  {/each}
  <li>
    <label class="check">
      <input
        type="checkbox"
        checked={ownKey !== null}
        onchange={({ currentTarget }) => (ownKey = currentTarget.checked ? '~/.ssh/id_ed25519.pub' : null)}
      />
      My own SSH key, which I will sign with
    </label>
  </li>
</ul>
{#if ownKey !== null}
  <label class="field"><span>Its public file</span><input class="mono" bind:value={ownKey} spellcheck="false" /></label>
{/if}
{#if start.others > 0}
  <p class="hint">
    Not offered: {count(start.others, 'other key')}. A forge's key, a certificate and a revoked key cannot be listed
    here. An OpenPGP key that is not at hand can, once you add it under
    <a href={workspace.href({ tab: 'keys' })}>Keys</a>.
  </p>
{/if}
