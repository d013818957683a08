<script lang="ts">
  import { shortOid } from '../../base/wording.ts';
  import type { Field, Named } from '../../views/journal/entry.ts';
  import CodeBlock from '../common/CodeBlock.svelte';
  import CommitLink from '../common/CommitLink.svelte';
  import FailureNotice from '../common/FailureNotice.svelte';
  import Icon from '../common/Icon.svelte';
  import Text from '../common/Text.svelte';
  import VerdictBadge from '../common/VerdictBadge.svelte';
  import { useView } from '../common/view.svelte.ts';
  import { getWorkspace } from '../workspace.svelte.ts';
  import DeployedBadge from './DeployedBadge.svelte';
  import EntryLog from './EntryLog.svelte';
  import FindingList from './FindingList.svelte';

  const { journal, oid }: { journal: string; oid: string } = $props();
  const workspace = getWorkspace();
  const view = useView<'journalEntry'>('journalEntry', () => [journal, oid]);
  const entry = $derived(view.value);
  const params = $derived({ ...workspace.route.params, journal: entry?.journal ?? journal });

  let heading = $state<HTMLElement>();
  // The link that led here is gone, and the keyboard's place with it.
  $effect(() => heading?.focus());
</script>

{#snippet commit({ id, inAudit }: Named)}
  {#if inAudit}<CommitLink oid={id} />{:else}<code><Text text={id} /></code>{/if}
{/snippet}

{#snippet rows(fields: Field[])}
  {#each fields as { label, value } (label)}
    <dt>{label}</dt>
    <dd><Text text={value} /></dd>
  {/each}
{/snippet}

<nav class="row spread" aria-label="Entries">
  <a class="button quiet" href={workspace.href({ item: null, params })}><Icon name="back" /> Back to the timeline</a>
  <span class="row">
    {#if entry?.newer}<a class="button small" href={workspace.href({ item: entry.newer })}>Newer</a>{/if}
    {#if entry?.older}<a class="button small" href={workspace.href({ item: entry.older })}>Older</a>{/if}
  </span>
</nav>
<FailureNotice failure={view.failure} />

{#if entry === null}
  <p class="card">No journal in scope has the entry <code><Text text={oid} /></code>.</p>
{:else if entry}
  <article class="stack">
    <section class="card stack">
      <h3 tabindex="-1" bind:this={heading}>
        Entry {entry.seq === null ? shortOid(entry.oid) : `#${entry.seq}`} of <Text text={entry.env} />
      </h3>
      <dl class="facts">
        <dt>This entry</dt>
        <dd><VerdictBadge verdict={entry.verdict} /> <CommitLink oid={entry.oid} /> <Text text={entry.detail} /></dd>
        <dt>Deployed commit</dt>
        <dd>
          <DeployedBadge verdict={entry.deployed} />
          {#if entry.deployedCommit}{@render commit(entry.deployedCommit)}{/if}
          <Text text={entry.deployedDetail ?? ''} />
        </dd>
        <dt>Author</dt>
        <dd><Text text={entry.author} /></dd>
        {#if entry.roster}
          <dt>Roster that it names</dt>
          <dd>{@render commit(entry.roster)}</dd>
        {/if}
        <dt>Anchor</dt>
        <dd>
          {#each entry.anchors as anchor (anchor)}<p><code><Text text={anchor} /></code> is on this entry.</p>{/each}
          {#if entry.previousAnchor}
            <p>When it was written, the anchor was on {@render commit(entry.previousAnchor)}.</p>
          {:else if entry.anchors.length === 0}None{/if}
        </dd>
      </dl>
      {#if entry.findings.length > 0}<FindingList findings={entry.findings} />{/if}
    </section>

    <div class="columns">
      {#if entry.fields.length > 0 || entry.runUrl}
        <section class="card stack">
          <h4>What it says</h4>
          <dl class="facts">
            {@render rows(entry.fields)}
            {#if entry.runUrl}
              {@const { href, text } = entry.runUrl}
              <dt>Pipeline run</dt>
              <dd>
                {#if href}<a {href} target="_blank" rel="noopener noreferrer"><Text text={href} /></a>{:else}<Text
                    {text}
                  />{/if}
              </dd>
            {/if}
          </dl>
        </section>
      {/if}
      {#if entry.run}
        <section class="card stack">
          <h4>The command that it ran</h4>
          <dl class="facts">{@render rows(entry.run)}</dl>
        </section>
      {/if}
    </div>

    <EntryLog log={entry.log} />
    <details class="card">
      <summary>The message, with every field of the trailer</summary>
      <CodeBlock text={entry.message} what="message" />
    </details>
  </article>
{/if}
