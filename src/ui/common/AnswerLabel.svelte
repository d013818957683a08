<!-- One of the three answers, with its level. -->
<script lang="ts" module>
  import type { Answered } from '../../audit/answer.ts';

  /** Only the strongest pass is green, and only a problem is red. Each look has an icon of its own as well. */
  const LOOKS = {
    whole: { title: 'Pass', icon: 'good', tone: 'var(--good)' },
    partial: { title: 'Pass', icon: 'partial', tone: 'var(--accent)' },
    unpinned: { title: 'Pass', icon: 'warning', tone: 'var(--warn)' },
    unproven: { title: 'Not proven yet', icon: 'unknown', tone: 'var(--muted)' },
    problems: { title: 'Problems found', icon: 'error', tone: 'var(--bad)' },
  } as const;

  export function lookOf({ answer, level, chain, signers }: Answered): (typeof LOOKS)[keyof typeof LOOKS] {
    if (answer !== 'passes') return LOOKS[answer];
    if (chain?.pinned === false) return LOOKS.unpinned;
    const isWhole =
      level.name === 'commits' && !level.acceptCleanMerges && signers.every(({ forge }) => forge === null);
    return isWhole ? LOOKS.whole : LOOKS.partial;
  }
</script>

<script lang="ts">
  import { levelName } from '../../audit/level.ts';
  import Icon from './Icon.svelte';
  import Text from './Text.svelte';

  const { of }: { of: Answered } = $props();
  const forges = $derived(of.answer === 'passes' ? new Set(of.signers.flatMap(({ forge }) => forge ?? [])) : []);
  const look = $derived(lookOf(of));
</script>

<p class="row" style:color={look.tone}>
  <strong><Icon name={look.icon} /> {look.title}</strong>
  <span>Level: {levelName(of.level).toLowerCase()}</span>
  {#if look === LOOKS.unpinned}<span>Root not pinned</span>{/if}
  {#each forges as forge (forge)}<span>Rests on <Text text={forge} /></span>{/each}
</p>

<style>
  p {
    row-gap: var(--space-1);
  }
  strong {
    margin-right: var(--space-1);
    letter-spacing: 0.06em;
    text-transform: uppercase;
  }
  p > span {
    padding: 0 var(--space-2);
    border: 1px solid;
    border-radius: var(--radius);
    font-size: var(--text-sm);
    font-weight: 600;
  }
</style>
