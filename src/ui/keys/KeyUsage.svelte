<!-- What a key signed in the open repository, as an entry of a list of facts. -->
<script lang="ts">
  import { count, utcDate } from '../../base/wording.ts';
  import { useView } from '../common/view.svelte.ts';
  import { getWorkspace } from '../workspace.svelte.ts';

  const { fingerprint }: { fingerprint: string } = $props();
  const workspace = getWorkspace();
  const usage = useView('keyUsage', (): [string] => [fingerprint]);
</script>

{#if usage.value}
  {@const { signed, vouchedFor } = usage.value}
  <dt>In this repository</dt>
  <dd>
    {#if signed}
      {@const verdicts = Object.entries(signed.verdicts).filter(([, amount]) => amount > 0)}
      <p>
        It signed
        <a href={workspace.href({ tab: 'commits', params: { signer: fingerprint } })}>
          {count(signed.commits, 'commit')}
        </a>
        and {count(signed.tags, 'tag')}, from {utcDate(signed.first)} to {utcDate(signed.last)}:
        {verdicts.map(([verdict, amount]) => count(amount, verdict, verdict)).join(', ')}.
      </p>
    {/if}
    {#if vouchedFor > 0}<p>It vouches for {count(vouchedFor, 'signature')} by other keys.</p>{/if}
    {#if !signed && vouchedFor === 0}<p>It signed nothing that this audit covers.</p>{/if}
  </dd>
{/if}
