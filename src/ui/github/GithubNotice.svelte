<!-- Says that a repository comes through GitHub's API, what of it was checked, and what more would cost. -->
<script lang="ts">
  import { isSingle } from '../../audit/level.ts';
  import { count, grouped, utcTime } from '../../base/wording.ts';
  import type { GithubStatus } from '../../engine/github-copy.ts';
  import { GITHUB_API, type GithubAddress } from '../../sources/github/address.ts';
  import Notice from '../common/Notice.svelte';
  import Text from '../common/Text.svelte';
  import { getWorkspace } from '../workspace.svelte.ts';
  import NamedVerdicts from './NamedVerdicts.svelte';
  import TokenForm from './TokenForm.svelte';
  import { tokenFor } from './tokens.ts';
  import WaysOn from './WaysOn.svelte';

  const { address }: { address: GithubAddress } = $props();
  const workspace = getWorkspace();

  let status = $state.raw<GithubStatus | null>(null);
  $effect(() => {
    void workspace.audits;
    if (workspace.task.busy) return;
    let current = true;
    workspace.engine.githubStatus().then(
      (answer) => current && (status = answer),
      () => undefined,
    );
    return () => (current = false);
  });

  const host = $derived(new URL(address.api).host);
  const named = $derived(new URL(address.url).host);
  const isOwnApi = $derived(host === named || host === `api.${named.replace(/^www\./, '')}`);
  const { settings, ready } = $derived(workspace);
  const isOverview = $derived(workspace.route.tab === 'overview');
  const isPart = $derived(isSingle(settings.require));
  const cost = $derived(status?.cost && (settings.noChain ? status.cost.withoutChain : status.cost.withChain));
  const left = $derived(
    status?.allowance?.left ?? (tokenFor(address.api) || address.api !== GITHUB_API ? Infinity : 60),
  );

  const auditAll = (noChain: boolean): void =>
    void workspace.changeSettings({ require: 'commits', minSigners: null, refs: [], range: null, noChain });
</script>

{#if status?.stop && !workspace.task.busy}
  <Notice tone="error">
    {#if ready}<p><strong>Not everything could be fetched. <Text text={status.stop.message} /></strong></p>{/if}
    <p>
      What was fetched is kept, so <button class="small" onclick={() => workspace.reaudit()}>Go on</button> starts from
      there{workspace.guest ? '' : ', also on a later visit'}.
    </p>
    <WaysOn {address} ontoken={() => workspace.reaudit()} />
  </Notice>
{/if}

{#if isOverview || !isOwnApi}
  <Notice tone={isOwnApi ? 'info' : 'warning'}>
    <p class="small">
      <strong>Read through GitHub’s API at {host}{isOwnApi ? '' : `, not from ${named}`}.</strong>
      Every object is checked against its id.
      {#if status?.allowance}
        {count(status.allowance.left, 'request is', 'requests are')} left until {utcTime(status.allowance.returnsAt)}.
      {/if}
      {#if settings.range}
        GitHub also shows the commits of forks under this address, so this one need not be in any branch of the project.
      {/if}
    </p>
    {#if isOverview && isPart && ready}
      <NamedVerdicts />
      {#if !status?.stop}
        <details class="small">
          <summary>Check the whole history{cost ? `: about ${count(cost, 'request')}` : ''}</summary>
          <div class="stack tight">
            {#if status?.cost && !settings.noChain}
              <p>
                The default branch has {count(status.cost.commits, 'commit')}, and following the repository’s own list
                of signers takes a request for each. With your keys alone, as git would judge, it takes about
                {grouped(status.cost.withoutChain)}.
              </p>
            {/if}
            <div class="row">
              <button onclick={() => auditAll(settings.noChain)}>Audit every commit</button>
              {#if !settings.noChain}<button onclick={() => auditAll(true)}>Audit them with my keys alone</button>{/if}
            </div>
            {#if cost && cost > left}
              <p>That is more than is left. It can go on each hour from where it stopped, or at once with a token.</p>
              <TokenForm api={address.api} ontoken={() => auditAll(settings.noChain)} />
            {/if}
          </div>
        </details>
      {/if}
    {/if}
  </Notice>
{/if}
