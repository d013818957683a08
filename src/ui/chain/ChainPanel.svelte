<script lang="ts">
  import FailureNotice from '../common/FailureNotice.svelte';
  import Icon from '../common/Icon.svelte';
  import Text from '../common/Text.svelte';
  import { useView } from '../common/view.svelte.ts';
  import { getWorkspace } from '../workspace.svelte.ts';
  import LanesPicture from './LanesPicture.svelte';
  import PinForm from './PinForm.svelte';
  import RootCard from './RootCard.svelte';

  const workspace = getWorkspace();
  const root = useView('chainRoot');
  let typed = $state('');
  let isUnknown = $state(false);

  async function trace(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    const oid = await workspace.engine.view('commitByPrefix', typed);
    isUnknown = oid === null;
    if (oid !== null) workspace.go({ params: { ...workspace.route.params, trace: oid } });
  }
</script>

<div class="stack">
  <h2>Chain of trust</h2>
  <FailureNotice failure={root.failure} />
  {#if root.value}
    {#if root.value.found}
      <section class="card stack">
        <p class="muted">
          Each lane is a key. Each column is a period, opened by a commit that changed the list of keys. Choose a commit
          to light its path back to the root.
        </p>
        <LanesPicture of="chain" />
        <form class="row" onsubmit={trace}>
          <label for="traced" class="small">Trace a commit</label>
          <input
            id="traced"
            class="mono"
            bind:value={typed}
            required
            spellcheck="false"
            placeholder="start of its id"
            aria-invalid={isUnknown}
          />
          <button>Trace</button>
          <span role="status" class="small">{isUnknown ? 'No single commit starts with that.' : ''}</span>
        </form>
      </section>
    {/if}
    <div class="columns">
      <RootCard root={root.value} />
      {#if root.value.found}
        <section class="card stack">
          <h3>Inception checklist</h3>
          <p class="hint">An inception commit states a key and nothing else. A root need not be one.</p>
          <ul class="plain stack">
            {#each root.value.inception as { id, label, passed, detail } (id)}
              <li>
                <strong class:passed><Icon name={passed ? 'good' : 'none'} /> {label}: {passed ? 'yes' : 'no'}</strong>
                <div class="hint"><Text text={detail} /></div>
              </li>
            {/each}
          </ul>
        </section>
      {/if}
    </div>
  {:else if root.value === null}
    <section class="card stack">
      {#if workspace.profile.noChain}
        <p>The chain is switched off, so only the keys that you trust decide.</p>
        <div><button onclick={() => workspace.changeSettings({ noChain: false })}>Follow the chain</button></div>
      {:else}
        <p>
          This repository names no signers of its own: its main line has no inception commit and no signers file. Only
          the keys that you trust decide. If it keeps such a file at an unusual path, name it under
          <a href={workspace.href({ tab: 'scope' })}>Scope</a>.
        </p>
        <PinForm />
      {/if}
    </section>
  {/if}
</div>

<style>
  .passed {
    color: var(--good);
  }
</style>
