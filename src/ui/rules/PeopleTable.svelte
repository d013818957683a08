<script lang="ts">
  import { count } from '../../base/wording.ts';
  import type { Member } from '../../rules/rules.ts';
  import Text from '../common/Text.svelte';

  const PAGE = 10;
  const { people }: { people: Member[] } = $props();
  let shown = $state(PAGE);
</script>

<table>
  <thead><tr><th>Name</th><th>Verified emails</th><th class="number">Keys</th></tr></thead>
  <tbody>
    {#each people.slice(0, shown) as { name, emails, keys }, position (position)}
      <tr>
        <td><Text text={name} /></td>
        <td><Text text={emails.join(', ')} /></td>
        <td class="number" title={keys.join('\n')}>{keys.length}</td>
      </tr>
    {/each}
  </tbody>
</table>
{#if people.length > shown}
  <div>
    <button class="small" onclick={() => (shown += 10 * PAGE)}>
      Show more ({count(people.length - shown, 'person', 'people')} left)
    </button>
  </div>
{/if}
