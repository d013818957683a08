<script lang="ts">
  import { count } from '../../base/wording.ts';
  import { NO_SHIPLOG_OPTIONS, type ShiplogOptions } from '../../shiplog/options.ts';
  import FailureNotice from '../common/FailureNotice.svelte';
  import FilePicker from '../common/FilePicker.svelte';
  import Id from '../common/Id.svelte';
  import Notice from '../common/Notice.svelte';
  import { Task } from '../common/task.svelte.ts';
  import Text from '../common/Text.svelte';
  import { getWorkspace } from '../workspace.svelte.ts';

  const { genesis }: { genesis: string | null } = $props();
  const workspace = getWorkspace();
  const task = new Task();

  // Each field follows the settings in force until it is edited.
  const inForce = $derived(workspace.settings.shiplog);
  let root = $derived(inForce.root ?? '');
  let authors = $derived(inForce.authors?.join('\n') ?? '');
  let requireSigned = $derived(inForce.requireSigned);
  let policyRef = $derived(inForce.policyRef ?? '');
  let useGitConfig = $derived(inForce.useGitConfig);
  let signers = $derived(inForce.signers);
  let ignored = $state.raw<string[]>([]);
  let applied = $state(false);

  function readSigners([file]: File[]): void {
    void task.run(async () => {
      const bytes = new Uint8Array(await file!.arrayBuffer());
      ({ items: signers, ignored } = await workspace.engine.tool('readShiplogSigners', { name: file!.name, bytes }));
    });
  }

  async function entered(): Promise<ShiplogOptions> {
    if (policyRef.trim() && workspace.ready) await workspace.engine.view('checkPolicyRef', policyRef.trim());
    const emails = authors.split(/[\s,]+/).filter(Boolean);
    return {
      requireSigned,
      useGitConfig,
      signers,
      root: root.trim() ? await workspace.engine.tool('readGenesisPin', root) : null,
      authors: emails.length > 0 ? emails : null,
      policyRef: policyRef.trim() || null,
    };
  }

  async function apply(options: () => ShiplogOptions | Promise<ShiplogOptions>): Promise<void> {
    applied = false;
    applied = await task.run(async () => workspace.changeSettings({ shiplog: await options() }));
  }

  function submit(event: SubmitEvent): void {
    event.preventDefault();
    void apply(entered);
  }
</script>

<form class="card stack" onsubmit={submit} oninput={() => (applied = false)}>
  <h3>Your pin and overrides</h3>
  <p class="hint">
    These win over the repository's policy. Leave a field empty to go by the repository.
    {#if workspace.claims}They may have been set by {workspace.claims.by}, and hold for this visit only.{/if}
  </p>

  <div class="stack tight">
    <label class="field">
      <span>Genesis of the trust ref</span>
      <input class="mono" bind:value={root} spellcheck="false" autocomplete="off" aria-describedby="genesis-hint" />
    </label>
    <p class="hint" id="genesis-hint">
      The whole commit id, from a source that you trust.
      {#if genesis}This repository says that it is <Id value={genesis} what="genesis id" />{/if}
    </p>
  </div>

  <div class="columns">
    <label class="field">
      <span>Signed entries</span>
      <select bind:value={requireSigned}>
        <option value={null}>As the policy says</option>
        <option value={true}>Required</option>
        <option value={false}>Not required</option>
      </select>
    </label>
    <label class="field">
      <span>Policy ref</span>
      <input class="mono" bind:value={policyRef} placeholder="refs/_shiplog/policy/current" spellcheck="false" />
    </label>
  </div>

  <label class="field">
    <span>Allowed authors, one email a line</span>
    <textarea rows="3" bind:value={authors} spellcheck="false"></textarea>
  </label>

  <fieldset class="stack tight">
    <legend class="small">Who may sign entries</legend>
    <div class="row">
      <span>
        {signers ? `${count(signers.length, 'key')} from a file, in place of the roster's` : "The roster's keys"}
      </span>
      <FilePicker label="Use a signers file" onfiles={readSigners} />
      {#if signers}<button type="button" onclick={() => (signers = null)}>Use the roster's</button>{/if}
    </div>
    {#if signers && ignored.length > 0}
      <Notice tone="warning">
        <p>{count(ignored.length, 'part')} of the file {ignored.length === 1 ? 'grants' : 'grant'} nothing.</p>
        {#each ignored.slice(0, 10) as cause, at (at)}<p class="small"><Text text={cause} /></p>{/each}
      </Notice>
    {/if}
  </fieldset>

  <label class="check">
    <input type="checkbox" bind:checked={useGitConfig} />
    <span>Apply the <code>shiplog.policy</code> settings of the repository's git config</span>
  </label>

  <FailureNotice failure={task.failure} />
  <div class="row">
    <button class="primary">Apply and audit again</button>
    <button type="button" onclick={() => apply(() => ({ ...NO_SHIPLOG_OPTIONS }))}>Clear all</button>
    <span class="hint" role="status">{applied && workspace.ready ? 'Applied.' : ''}</span>
  </div>
</form>
