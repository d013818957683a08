<script lang="ts">
  import { levelName } from '../../audit/level.ts';
  import type { Profile } from '../../audit/profile.ts';
  import { rulesThatAreOn } from '../../rules/rules.ts';
  import { levelOf } from '../common/level.ts';
  import Text from '../common/Text.svelte';

  const { profile }: { profile: Profile } = $props();

  const facts = $derived.by(() => {
    const { root, noChain, signersPath, refs, range, rules, shiplog } = profile;
    const all: [string, string | null | undefined | false][] = [
      ['Required', levelName(levelOf(profile))],
      ['Chain of trust', noChain ? 'Not followed' : root ? `Pinned to ${root}` : 'Not pinned'],
      ['Signers file', signersPath],
      ['Refs', refs.join(', ') || 'All'],
      ['Files that may differ', profile.filesExcept?.join(', ')],
      ['Range', range && `${range.from.join(', ')}..${range.to}`],
      ['Rules', (rules && rulesThatAreOn(rules).join(', ')) || 'None'],
      ['Shiplog genesis', shiplog.root],
      ['Shiplog authors', shiplog.authors && (shiplog.authors.join(', ') || 'An empty list')],
      ['Shiplog signers', shiplog.signers && (shiplog.signers.map((key) => key.fingerprint).join(', ') || 'None')],
      ['Shiplog signatures', shiplog.requireSigned !== null && (shiplog.requireSigned ? 'Required' : 'Not required')],
      ['Shiplog policy ref', shiplog.policyRef],
      ['Git config', shiplog.useGitConfig && 'Applied to the shiplog policy'],
    ];
    return all.flatMap(([label, value]) => (value ? { label, value } : []));
  });
</script>

<h4>What this profile holds</h4>
<dl class="facts">
  {#each facts as { label, value } (label)}
    <dt>{label}</dt>
    <dd><Text text={value} /></dd>
  {/each}
  <dt>Keys</dt>
  <dd>
    <ul class="plain stack tight">
      {#each profile.keys as { item, role, label, forge }, at (at)}
        <li>
          <span class="chip">{item.fingerprint ? role : 'revocations by'}{forge ? ', a forge’s' : ''}</span>
          <Text text={`${item.identities.join(', ') || label} (${item.description})`} />
          {#if item.fingerprint}<div class="mono small">{item.fingerprint}</div>{/if}
        </li>
      {:else}
        <li>None</li>
      {/each}
    </ul>
  </dd>
</dl>
