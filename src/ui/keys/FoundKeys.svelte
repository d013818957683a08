<!-- The repository's own OpenPGP keys. They let signatures be checked, and grant nothing. -->
<script lang="ts">
  import { parseFingerprint } from '../../trust/keys/fingerprints.ts';
  import { describePlace } from '../../trust/keys/key-place.ts';
  import Text from '../common/Text.svelte';
  import { useView } from '../common/view.svelte.ts';
  import { getWorkspace } from '../workspace.svelte.ts';
  import KeepButton from './KeepButton.svelte';
  import KeyRow from './KeyRow.svelte';
  import PagedList from './PagedList.svelte';

  const workspace = getWorkspace();
  const found = useView('foundKeys');
  let heading = $state<HTMLElement>();

  function decisionOn(fingerprint: string | null): 'revoked' | 'trusted' | undefined {
    const roles = workspace.profile.keys.filter(({ item }) => item.fingerprint === fingerprint).map(({ role }) => role);
    return (['revoked', 'trusted'] as const).find((role) => roles.includes(role));
  }
</script>

{#if found.value && found.value.keys.length + found.value.skipped.length > 0}
  <section class="card stack" aria-labelledby="found-keys">
    <h3 id="found-keys" tabindex="-1" bind:this={heading}>Found in the repository</h3>
    <p>
      These let signatures be checked, and grant nothing. Their names are their own claims. Trust one only if you got
      its fingerprint another way.
    </p>
    <PagedList label="Keys found in the repository" entries={found.value.keys} idOf={({ item }) => item.id}>
      {#snippet row({ item, places })}
        {@const role = decisionOn(item.fingerprint)}
        {@const foundIn = places.map(describePlace)}
        <KeyRow key={{ item, role: role ?? 'known' }} {foundIn} standing="from {foundIn[0]}">
          {#if !role}
            <KeepButton
              keys={[
                {
                  item: parseFingerprint(item.fingerprint!),
                  role: 'trusted',
                  origin: 'auditor',
                  label: '',
                  forge: null,
                },
              ]}
              label="Trust this key"
              onkept={() => heading?.focus()}
            />
          {/if}
        </KeyRow>
      {/snippet}
    </PagedList>
    {#each found.value.skipped as line, at (at)}<p class="hint"><Text text={line} /></p>{/each}
  </section>
{/if}
