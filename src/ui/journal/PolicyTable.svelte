<script lang="ts">
  import type { EffectivePolicy, PolicySource } from '../../shiplog/effective-policy.ts';
  import type { JournalSummary } from '../../views/journal/overview.ts';
  import CommitLink from '../common/CommitLink.svelte';
  import FailureNotice from '../common/FailureNotice.svelte';
  import Text from '../common/Text.svelte';
  import { useView } from '../common/view.svelte.ts';
  import { getWorkspace } from '../workspace.svelte.ts';

  /** Each setting, with its label and what an empty value means. */
  const SETTINGS: [keyof EffectivePolicy, string, string?][] = [
    ['requireSigned', 'Signature required'],
    ['authors', 'Allowed authors', 'Anyone'],
    ['requireTicket', 'Ticket required'],
    ['requireService', 'Service required'],
    ['requireWhere', 'Location fields required'],
    ['signersFile', "Writers' signers file (not read)"],
    ['journals', 'Journals'],
    ['anchors', 'Anchors'],
    ['notes', 'Logs'],
  ];
  const SOURCES: Record<PolicySource, string> = {
    auditor: 'Override',
    'git-config': 'Git config',
    'policy-ref': 'Policy ref',
    'main-line': 'Main line',
    default: 'Default',
  };

  const { journal }: { journal: JournalSummary } = $props();
  const workspace = getWorkspace();
  const policy = useView<'journalPolicy'>('journalPolicy', () => [journal.ref]);

  function shown(value: boolean | string | string[] | null, empty = 'None'): string {
    if (typeof value === 'boolean') return value ? 'Yes' : 'No';
    return (Array.isArray(value) ? value.join(', ') : value) || empty;
  }
</script>

<FailureNotice failure={policy.failure} />
{#if policy.value}
  {@const { effective, files, config } = policy.value}
  <section class="card stack">
    <h3>The policy for <Text text={journal.env} /></h3>
    <p class="hint">
      Today's policy judges every entry. Each value comes from the first source that gives one: overrides, git config if
      you ask for it, the policy ref, the main line, then the defaults.
    </p>
    <table>
      <thead><tr><th>Setting</th><th>Value</th><th>Source</th></tr></thead>
      <tbody>
        {#each SETTINGS as [name, label, empty] (name)}
          {@const { value, source, field } = effective[name]}
          <tr>
            <th scope="row">{label}</th>
            <td><Text text={shown(value, empty)} /></td>
            <td>
              {SOURCES[source]}{#if field}<br /><code class="muted"><Text text={field} /></code>{/if}
            </td>
          </tr>
        {/each}
      </tbody>
    </table>
    {#each files as { source, commit, ref, vouchedFor } (source)}
      <p>
        {#if ref}
          The policy of <code><Text text={ref} /></code> is that of <CommitLink oid={commit} />,
          {vouchedFor ? 'which a maintainer signed.' : 'which no maintainer signed.'}
        {:else}
          The main line's policy is that of <CommitLink oid={commit} />,
          {vouchedFor ? 'which is trusted.' : 'which is not trusted.'}
        {/if}
      </p>
    {/each}
  </section>

  {#if config}
    <section class="card stack">
      <h3>Git config <span class="chip">{workspace.profile.shiplog.useGitConfig ? 'applied' : 'not applied'}</span></h3>
      <p class="hint">
        Nobody signs a git config, so it counts only if you ask for that under
        <a href={workspace.href({ params: { view: 'overrides' } })}>Overrides</a>.
      </p>
      <dl class="facts">
        <dt>requireSigned</dt>
        <dd>{shown(config.requireSigned, 'Not set')}</dd>
        <dt>allowedAuthors</dt>
        <dd><Text text={shown(config.authors, 'Not set')} /></dd>
        <dt>allowedSignersFile</dt>
        <dd><Text text={shown(config.signersFile, 'Not set')} /></dd>
      </dl>
    </section>
  {/if}
{/if}

<style>
  tbody th {
    font-weight: inherit;
  }
  @media (width < 40rem) {
    table {
      font-size: var(--text-sm);
      table-layout: fixed;
    }
    th,
    td {
      padding-inline: 0 var(--space-1);
    }
    thead th:nth-child(2) {
      width: 46%;
    }
  }
</style>
