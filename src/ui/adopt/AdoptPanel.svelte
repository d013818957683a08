<!-- For a maintainer: from the keys seen to a root that readers can pin. It changes nothing by itself. -->
<script lang="ts">
  import * as advice from '../../advice/adoption.ts';
  import CodeBlock from '../common/CodeBlock.svelte';
  import { saveAs } from '../common/download.ts';
  import FailureNotice from '../common/FailureNotice.svelte';
  import Icon from '../common/Icon.svelte';
  import Text from '../common/Text.svelte';
  import { useView } from '../common/view.svelte.ts';
  import { getWorkspace } from '../workspace.svelte.ts';
  import ChooseSigners from './ChooseSigners.svelte';

  const WHEN_TO_RUN: Record<advice.Adoption['level'], string> = {
    commits: "Run it for each proposed change, with TIP set to the contributor's newest commit.",
    merges: 'Run it after each push to the branch.',
    tag: "Run it for each release, with TAG set to the tag's name.",
  };

  const workspace = getWorkspace();
  const view = useView('adoptionStart');
  const start = $derived(view.value);

  let chosen = $state<string[]>([]);
  let ownKey = $state<string | null>(null);
  let level = $state<advice.Adoption['level']>('commits');
  let acceptCleanMerges = $state(false);
  let typedRoot = $derived(start?.listed ? `did:repo:${start.listed.root}` : '');
  let pin = $state.raw<{ root: string | null; isFaulty: boolean }>({ root: null, isFaulty: false });

  $effect(() => {
    const typed = typedRoot;
    const settle = (root: string | null, isFaulty: boolean): void => {
      if (typed === typedRoot) pin = { root, isFaulty };
    };
    workspace.engine.tool('chainSettings', typed.trim(), '').then(
      ({ root }) => settle(root, false),
      () => settle(null, true),
    );
  });

  const adoption: advice.Adoption = $derived({
    signers: start?.seen.filter(({ key }) => chosen.includes(key)).map(({ signer }) => signer) ?? [],
    ownKey: ownKey?.trim() || null,
    level,
    acceptCleanMerges,
    branch: start?.branch ?? '',
    root: pin.root,
  });
  const file = $derived(advice.signersFile(adoption));
</script>

<FailureNotice failure={view.failure} />
{#if start}
  <div class="stack">
    <h2>Set up signing</h2>
    <p class="muted">For a maintainer. Nothing here changes the repository, or whom you trust.</p>
    <ol class="plain stack">
      {#if start.listed}
        <li class="card stack">
          <h3>List who may sign</h3>
          <p>
            This is done: <code><Text text={start.listed.path} /></code> lists the signers. A listed signer changes it by
            a signed commit. If the audit does not pass from the root below, publish a later one that you have reviewed.
          </p>
        </li>
      {:else}
        <li class="card stack">
          <h3>Choose who may sign</h3>
          <ChooseSigners {start} bind:chosen bind:ownKey />
        </li>
        <li class="card stack">
          <h3>Commit the list</h3>
          {#if adoption.signers.length === 0 && !adoption.ownKey}
            <p class="muted">Choose at least one key first.</p>
          {:else}
            <p>
              Run this at the top of a clone, on <code><Text text={start.branch} /></code>, where git signs with a key
              that you chose. Then push. It prints the root: that commit, and all before it, will be taken as given.
            </p>
            <CodeBlock text={advice.commitCommands(adoption)} what="the commands" />
            {#if file}
              <div>
                <button class="small" onclick={() => saveAs('allowed_signers', file)}>
                  <Icon name="download" /> Save the signers file
                </button>
              </div>
            {/if}
            {#if advice.fingerprintsOf(adoption).length > 0}
              <p class="hint">
                A signers file holds only SSH keys. OpenPGP keys go into KEYS, and readers trust them by fingerprint.
              </p>
            {/if}
          {/if}
        </li>
      {/if}
      <li class="card stack">
        <h3>Publish the root</h3>
        <div class="columns">
          <label class="field">
            <span>The root</span>
            <input
              class="mono"
              bind:value={typedRoot}
              placeholder="did:repo:…"
              spellcheck="false"
              aria-invalid={pin.isFaulty}
            />
          </label>
          <label class="field">
            <span>What you will sign</span>
            <select bind:value={level}>
              <option value="commits">Every commit</option>
              <option value="merges">Every merge</option>
              <option value="tag">Release tags</option>
            </select>
          </label>
        </div>
        {#if pin.isFaulty}<p role="alert">That is not a whole commit id, nor a did:repo identity.</p>{/if}
        {#if level !== 'tag'}
          <label class="check">
            <input type="checkbox" bind:checked={acceptCleanMerges} /> We use the forge's merge button
          </label>
        {/if}
        <p>
          Put this command, which holds the root, where readers already trust you, such as the project's website. A copy
          inside the repository proves nothing.
        </p>
        <CodeBlock text={advice.readersCommand(adoption)} what="the readers' command" />
      </li>
      <li class="card stack">
        <h3>Check it in CI</h3>
        <p>{WHEN_TO_RUN[level]} Fetch the whole history, and keep the job where a contributor cannot edit it.</p>
        <CodeBlock text={advice.ciCommand(adoption)} what="the CI step" />
      </li>
      <li class="card stack">
        <h3>Show it on your site</h3>
        <p>Run this in each build of the site, and put the tag on any page. Readers check it in their own browser.</p>
        <CodeBlock text={advice.exportCommand(adoption)} what="the export command" />
        <CodeBlock text={advice.EMBED_TAG} what="the embed tag" />
      </li>
    </ol>
  </div>
{/if}

<style>
  li {
    counter-increment: step;
  }
  h3::before {
    content: counter(step) '. ';
    color: var(--muted);
  }
</style>
