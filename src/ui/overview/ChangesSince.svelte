<script lang="ts">
  import type { Finding } from '../../base/finding.ts';
  import { count } from '../../base/wording.ts';
  import type { Overview } from '../../views/overview.ts';
  import FailureNotice from '../common/FailureNotice.svelte';
  import Notice from '../common/Notice.svelte';
  import { Task } from '../common/task.svelte.ts';
  import Text from '../common/Text.svelte';
  import { getWorkspace } from '../workspace.svelte.ts';
  import { findingAdvice } from '../../advice/remedies.ts';

  const PAGE = 20;

  const { changes }: { changes: NonNullable<Overview['changes']> } = $props();
  const workspace = getWorkspace();
  const task = new Task();

  let limit = $state(PAGE);

  const { open, newCommits, newRefs, advancedRefs } = $derived(changes);
  const news = $derived(
    [
      newCommits > 0 && count(newCommits, 'new commit'),
      newRefs > 0 && count(newRefs, 'new ref'),
      advancedRefs > 0 && `${count(advancedRefs, 'ref')} moved forward`,
    ].filter(Boolean),
  );

  async function accept(findings: Finding[]): Promise<void> {
    const { engine, repository } = workspace;
    if (await task.run(() => engine.acceptChanges(repository!.id, findings))) await workspace.reaudit();
  }
</script>

{#if news.length > 0 || open.length > 0}
  <section class="card stack" aria-labelledby="changes">
    <h3 id="changes">Since the last audit</h3>
    {#if news.length > 0}<p>{news.join(', ')}.</p>{/if}
    {#each open.slice(0, limit) as finding, at (at)}
      {@const { title, advice } = findingAdvice(finding.code)}
      <Notice tone={finding.severity}>
        <p id="change-{at}"><strong>{title}.</strong> <Text text={finding.message} /></p>
        <div class="row spread small">
          <p>{advice} It is reported until you do.</p>
          <button class="small" aria-describedby="change-{at}" onclick={() => accept([finding])}>Accept</button>
        </div>
      </Notice>
    {/each}
    {#if open.length > 1}
      <div class="row">
        {#if open.length > limit}<button onclick={() => (limit += PAGE)}>Show more</button>{/if}
        <button onclick={() => accept(open)}>Accept all {count(open.length, 'change')}</button>
      </div>
    {/if}
    <FailureNotice failure={task.failure} />
  </section>
{/if}
