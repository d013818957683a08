<!-- Why an object's verdict does not decide the result, and who vouched for it. -->
<script lang="ts">
  import type { Aside, Voucher } from '../../views/exemption.ts';
  import CommitLink from '../common/CommitLink.svelte';
  import Notice from '../common/Notice.svelte';
  import Text from '../common/Text.svelte';
  import VerdictBadge from '../common/VerdictBadge.svelte';

  const WHY: Record<Aside, string> = {
    'out-of-scope': 'It is outside the scope of this audit, and was read only to judge what is inside.',
    shiplog: "Only shiplog refs reach it, so the journal's policy decides whether its verdict matters.",
    pinned: 'The pinned root covers it, so its verdict does not decide the result.',
    level: 'At this level, its own verdict does not decide the result.',
    'clean-merge':
      'It is a clean merge: its files are exactly what merging its parents gives, so they count in its place. Nothing shows who chose to merge, or wrote its message.',
  };

  const { aside, voucher, kind }: { aside: Aside; voucher: Voucher | null; kind: 'commit' | 'tag' } = $props();
</script>

<Notice>
  {#if voucher}
    {@const { mergetag } = voucher}
    <p>
      Brought in by the {voucher.kind}
      <CommitLink oid={voucher.oid} /> “<Text text={voucher.title} />”, signed by
      <strong><Text text={voucher.signer} /></strong>.
    </p>
    {#if mergetag}
      <p>
        That merge holds the tag “<Text text={mergetag.name} />”{#if mergetag.signer}, signed by
          <Text text={mergetag.signer} />{/if}: <VerdictBadge verdict={mergetag.verdict} />
      </p>
    {/if}
  {:else if aside === 'level' && kind === 'commit'}
    <p>No trusted commit or tag brought it in.</p>
  {/if}
  <p>{WHY[aside]}</p>
</Notice>
