<script lang="ts">
  import { useToken } from './tokens.ts';

  const { api, ontoken }: { api: string; ontoken: () => void } = $props();
  let token = $state('');

  function submit(event: SubmitEvent): void {
    event.preventDefault();
    useToken(api, token);
    ontoken();
  }
</script>

<form class="stack tight" onsubmit={submit}>
  <div class="row">
    <label class="field">
      <span>Token</span><input type="password" bind:value={token} required autocomplete="off" />
    </label>
    <button>Go on with this token</button>
  </div>
  <p class="hint">
    It goes only to {new URL(api).host}, and is never stored. For a public repository it needs no permission at all.
  </p>
</form>

<style>
  .row {
    align-items: end;
  }
  .field {
    flex: 0 1 22rem;
  }
</style>
