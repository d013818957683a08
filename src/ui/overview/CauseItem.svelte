<script lang="ts">
  import { count } from '../../base/wording.ts';
  import type { Cause } from '../../advice/causes.ts';
  import { shortRef } from '../../git/ref-kind.ts';
  import CommitLink from '../common/CommitLink.svelte';
  import FailureNotice from '../common/FailureNotice.svelte';
  import Icon from '../common/Icon.svelte';
  import Id from '../common/Id.svelte';
  import Text from '../common/Text.svelte';
  import VerdictBadge from '../common/VerdictBadge.svelte';
  import { useView } from '../common/view.svelte.ts';
  import Lazy from '../shell/Lazy.svelte';
  import { PARTS } from '../shell/panels.ts';
  import { getWorkspace } from '../workspace.svelte.ts';
  import { findingAdvice, verdictAdvice } from '../../advice/remedies.ts';

  const BEYOND_EVIDENCE =
    "An evidence file holds only what its sender's audit read. Check it from the sender's root, once you have confirmed that, and in the sender's scope. Any other question needs the repository itself.";

  /** `isRepeat` if the cause above it gave the same advice. */
  const { cause, isRepeat }: { cause: Cause; isRepeat: boolean } = $props();
  const workspace = getWorkspace();

  let limit = $state(3);
  let offering = $state(false);
  const instances = useView('causeInstances', () => [cause.id, limit]);

  const { title, advice } = $derived(cause.kind === 'verdict' ? verdictAdvice(cause) : findingAdvice(cause.code));
  const isBeyondEvidence = $derived(
    workspace.repository?.evidence && (cause.kind === 'verdict' ? cause.reason : cause.code) === 'missing-object',
  );
  const tone = $derived(cause.isProblem ? 'error' : cause.severity === 'error' ? 'unknown' : 'warning');
  const size = $derived.by(() => {
    if (cause.kind === 'finding') return count(cause.size, tone === 'unknown' ? 'finding' : cause.severity);
    const tags = cause.size - cause.commits;
    return [cause.commits > 0 && count(cause.commits, 'commit'), tags > 0 && count(tags, 'tag')]
      .filter(Boolean)
      .join(', ');
  });
</script>

<li class="cause">
  <span class={tone}><Icon name={tone} /></span>
  <div class="stack tight">
    <div class="row spread">
      <h3><Text text={title} /> <span class="size muted">{size}</span></h3>
      {#if cause.kind === 'verdict'}<VerdictBadge verdict={cause.verdict} />{:else}<code class="chip">
          {cause.code}
        </code>{/if}
    </div>
    {#if !isRepeat}<p class="advice">{isBeyondEvidence ? BEYOND_EVIDENCE : advice}</p>{/if}
    {#if cause.kind === 'verdict' && cause.key && cause.isIdentity}
      <p class="small">Certificates that name <Text text={cause.key} /></p>
    {:else if cause.kind === 'verdict' && cause.key}
      <p class="small">Key <Id value={cause.key} what="fingerprint" /> claiming to be <Text text={cause.email} /></p>
    {/if}
    <FailureNotice failure={instances.failure} />
    <ul class="plain small instances">
      {#each instances.value ?? [] as { oid, ref, text }, at (at)}
        <li>
          {#if oid}<CommitLink {oid} />{/if}
          {#if ref}<span class="chip"><Text text={shortRef(ref)} /></span>{/if}
          <Text {text} />
          {#if oid && ref?.includes('_shiplog/journal/')}
            <a href={workspace.href({ tab: 'journal', item: oid })}>Open the entry</a>
          {/if}
        </li>
      {/each}
    </ul>
    <div class="row small actions">
      {#if cause.kind === 'verdict' && cause.key}
        <button class="small" aria-expanded={offering} onclick={() => (offering = !offering)}>
          I know this signer
        </button>
      {/if}
      {#if cause.size > limit}
        <button class="small" onclick={() => (limit += 50)}>Show more</button>
        {#if cause.kind === 'verdict' && cause.commits > 0}
          {@const params = {
            verdict: cause.verdict,
            reason: cause.reason ?? '',
            signer: cause.key ?? '',
            counted: 'yes',
          }}
          <a href={workspace.href({ tab: 'commits', params })}>List these commits</a>
        {/if}
      {/if}
    </div>
    {#if offering && cause.kind === 'verdict'}<Lazy load={PARTS.trustSigner} props={{ oid: cause.oid }} />{/if}
  </div>
</li>

<style>
  .cause {
    display: grid;
    grid-template-columns: auto minmax(0, 1fr);
    gap: var(--space-3);
    padding: var(--space-4) clamp(var(--space-4), 3vw, var(--space-5));
  }
  .cause:not(:first-child) {
    border-top: 1px solid var(--border);
  }
  .error {
    color: var(--bad);
  }
  .unknown {
    color: var(--muted);
  }
  .warning {
    color: var(--warn);
  }
  .size {
    margin-left: var(--space-1);
    font-size: var(--text-md);
    font-weight: 400;
    white-space: nowrap;
  }
  .actions:not(:has(*)) {
    display: none;
  }
  .advice {
    max-width: 50rem;
  }
  .instances {
    display: grid;
    gap: var(--space-1);
    padding-left: var(--space-3);
    border-left: 2px solid var(--border);
    color: var(--muted);
  }
</style>
