<script lang="ts">
  import { encodeUtf8 } from '../../base/bytes.ts';
  import { SigtrailError } from '../../base/errors.ts';
  import { type ListedIdentity, PUBLIC_ROOT_DATE } from '../../signatures/sigstore.ts';
  import FailureNotice from '../common/FailureNotice.svelte';
  import { Task } from '../common/task.svelte.ts';
  import { getWorkspace } from '../workspace.svelte.ts';
  import { addKeys, adopted } from './key-store.ts';
  import ScopeField from './ScopeField.svelte';

  const USUAL_ISSUERS = [
    'https://accounts.google.com',
    'https://github.com/login/oauth',
    'https://token.actions.githubusercontent.com',
    'https://gitlab.com',
    'https://login.microsoftonline.com',
  ];
  const workspace = getWorkspace();
  const task = new Task();
  const suggestions = $props.id();

  let identity = $state('');
  let issuer = $state('');
  let isPattern = $state(false);
  let repository = $state(workspace.repository?.id ?? null);
  let outcome = $state('');

  function trust(event: SubmitEvent): void {
    event.preventDefault();
    outcome = '';
    const pair: ListedIdentity = {
      [isPattern ? 'certificate-identity-regexp' : 'certificate-identity']: identity.trim(),
      'certificate-oidc-issuer': issuer.trim(),
    };
    void task.run(async () => {
      const { items, problems } = await workspace.engine.tool('readKeyFile', encodeUtf8(JSON.stringify(pair)));
      if (problems[0]) throw new SigtrailError('bad-argument', problems[0].message, null);
      const key = adopted({ item: items[0]!, role: 'trusted', origin: 'auditor', label: '', forge: null }, repository);
      const staysRevoked = (await addKeys(workspace, [key])) > 0;
      outcome = staysRevoked ? 'You had revoked this identity, and that stands.' : 'The identity is among your keys.';
      identity = '';
    });
  }
</script>

<section class="card stack" aria-labelledby="sigstore">
  <h3 id="sigstore">Trust a Sigstore identity</h3>
  <p>
    Sigstore certifies anyone who signs in, so name who counts, and where they sign in. Its public root is built in, as
    of {PUBLIC_ROOT_DATE}, and vouches only for those whom you name. Add any other as a <code>trusted_root.json</code>.
  </p>
  <form class="stack" onsubmit={trust}>
    <div class="columns">
      <label class="field">
        <span>Email or workload URI</span>
        <input bind:value={identity} required spellcheck="false" autocomplete="off" placeholder="ada@example.com" />
      </label>
      <label class="field">
        <span>OIDC issuer</span>
        <input bind:value={issuer} required spellcheck="false" list={suggestions} placeholder={USUAL_ISSUERS[0]} />
      </label>
    </div>
    <datalist id={suggestions}>
      {#each USUAL_ISSUERS as value (value)}<option {value}></option>{/each}
    </datalist>
    <label class="check">
      <input type="checkbox" bind:checked={isPattern} />
      <span>The identity is an RE2 pattern, which must match all of it</span>
    </label>
    <div class="row">
      <ScopeField bind:repository />
      <button disabled={task.busy}>Trust the identity</button>
    </div>
  </form>
  <FailureNotice failure={task.failure} />
  <p role="status" class:visually-hidden={!outcome}>{outcome}</p>
</section>

<style>
  .row {
    align-items: end;
  }
</style>
