<script lang="ts">
  import type { Profile } from '../../audit/profile.ts';
  import { settingsIn } from '../../storage/records.ts';
  import { saveAs } from '../common/download.ts';
  import FailureNotice from '../common/FailureNotice.svelte';
  import FileDrop from '../common/FileDrop.svelte';
  import { Task } from '../common/task.svelte.ts';
  import { getWorkspace } from '../workspace.svelte.ts';
  import { keysToStore } from './adopt-keys.ts';
  import { fileName } from './file-name.ts';
  import ProfilePreview from './ProfilePreview.svelte';

  const workspace = getWorkspace();
  const { engine } = workspace;
  const task = new Task();
  let offered = $state.raw<Profile | null>(null);

  function download(): void {
    void task.run(async () =>
      saveAs(fileName(workspace, 'profile.json'), await engine.view('profileFile'), 'application/json'),
    );
  }

  function read([file]: File[]): void {
    if (!file) return;
    offered = null;
    void task.run(async ({ signal }) => {
      const profile = await engine.tool('readProfile', new Uint8Array(await file.arrayBuffer()), 'auditor');
      if (!signal.aborted) offered = profile;
    });
  }

  function adopt(profile: Profile): void {
    const { repository } = workspace;
    if (!repository) return;
    void task.run(async () => {
      await engine.saveKeys(keysToStore(profile.keys, await engine.keys(), repository.id));
      offered = null;
      await workspace.changeSettings(settingsIn(profile));
    });
  }
</script>

<section class="card stack" aria-labelledby="export-profile">
  <h3 id="export-profile">Audit profile</h3>
  <p>
    Your keys, pins, rules and scope in one file, with nothing of the repository. Use it here, in a link, or with
    <code>sigtrail verify --profile</code>.
  </p>
  <div class="row">
    <button type="button" disabled={!workspace.ready} onclick={download}>Download profile</button>
  </div>
  <FileDrop label="Load a profile" onfiles={read}>
    <p class="muted">Drop a profile here. You see what it holds before anything changes.</p>
  </FileDrop>
  <FailureNotice failure={task.failure} />
  <div class="stack" aria-live="polite">
    {#if offered}
      {@const profile = offered}
      <ProfilePreview {profile} />
      <p>
        Using it stores its keys as your own for this repository, beside those that you have, and replaces the pins,
        rules, scope and level. Do so only if you trust whoever made it.
      </p>
      <div class="row">
        <button type="button" class="primary" onclick={() => adopt(profile)}>Use this profile</button>
        <button type="button" onclick={() => (offered = null)}>Discard</button>
      </div>
    {/if}
  </div>
</section>

<style>
  div:empty {
    position: absolute;
  }
</style>
