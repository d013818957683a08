<script lang="ts">
  import type { RungStatus } from '../../advice/ladder.ts';
  import { spokenName } from '../../advice/step.ts';
  import { isSingle } from '../../audit/level.ts';
  import { count, listed, utcMonth } from '../../base/wording.ts';
  import type { Guidance } from '../../views/guidance.ts';
  import Icon, { type IconName } from '../common/Icon.svelte';
  import Text from '../common/Text.svelte';
  import { getWorkspace } from '../workspace.svelte.ts';
  import { ask, questionOf } from './steps.ts';

  const STATUSES: Record<RungStatus, [string, IconName]> = {
    holds: ['Holds', 'good'],
    'needs-trust': ['Signed, not confirmed', 'key'],
    fails: ['Does not hold', 'none'],
    'not-read': ['Not looked at', 'unknown'],
  };

  const { rung, isAdvised }: { rung: Guidance['ladder'][number]; isAdvised: boolean } = $props();
  const workspace = getWorkspace();
  const [status, icon] = $derived(STATUSES[rung.status]);

  const signing = $derived.by(() => {
    const { signers, signerCount, since, level } = rung;
    const names = signers.map(spokenName);
    const by = signerCount > signers.length ? count(signerCount, 'signer') : listed([...new Set(names)]);
    const signed = signerCount === 0 ? '' : `${isSingle(level) ? 'Signed' : 'Signatures'} by ${by}.`;
    // An audit of one release has not read the earlier ones.
    if (since === null || level === 'tip' || (level === 'tag' && rung.isCurrent)) return signed;
    const lead =
      level === 'tag'
        ? 'Signed releases go back to'
        : rung.status === 'fails'
          ? 'All are signed since'
          : 'They go back to';
    return `${signed} ${lead} ${utcMonth(since)}.`;
  });
  const lacking = $derived(listed(rung.lacking).replace(/^./, (first) => first.toUpperCase()));
</script>

<li aria-current={rung.isCurrent ? 'true' : null}>
  <p class="status {rung.status}"><Icon name={icon} /> {status}</p>
  <div class="about">
    <h3 id="rung-{rung.level}"><Text text={rung.title} /></h3>
    {#if lacking}<p class="small"><Text text="{lacking}." /></p>{/if}
    <p class="hint">
      <Text text={signing} />
      {#if rung.status === 'holds' || rung.status === 'needs-trust'}{rung.unproved}{/if}
    </p>
  </div>
  {#if rung.isCurrent}
    <p class="hint">This audit</p>
  {:else if rung.step}
    {@const question = questionOf(rung.step)}
    <button class="small" class:primary={isAdvised} onclick={() => ask(workspace, question)}>
      Check this<span class="visually-hidden">: <Text text={rung.title} /></span>
    </button>
  {/if}
</li>

<style>
  li {
    display: grid;
    grid-template-columns: 12.5rem minmax(0, 1fr) auto;
    align-items: baseline;
    gap: var(--space-1) var(--space-4);
    padding: var(--space-3) 0;
    border-top: 1px solid var(--border);
  }
  .status {
    color: var(--muted);
    font-size: var(--text-sm);
    font-weight: 600;
  }
  .holds {
    color: var(--good);
  }
  .needs-trust {
    color: var(--accent);
  }
  @media (width < 48rem) {
    li {
      grid-template-columns: minmax(0, 1fr) auto;
    }
    .about {
      grid-area: 2 / 1 / auto / -1;
    }
  }
</style>
