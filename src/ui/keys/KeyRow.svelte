<!-- One key in a list. Its details are drawn only once it is opened. -->
<script lang="ts">
  import type { Snippet } from 'svelte';
  import type { KeyItem } from '../../signatures/key-item.ts';
  import type { AuditorKey, KeyRole } from '../../trust/keys/auditor-key.ts';
  import Icon, { type IconName } from '../common/Icon.svelte';
  import Text from '../common/Text.svelte';
  import { getWorkspace } from '../workspace.svelte.ts';
  import KeyFacts from './KeyFacts.svelte';
  import KeyUsage from './KeyUsage.svelte';
  import { KIND_NAMES, ROLES, titleOf } from './wording.ts';

  interface Props {
    /** A key that is only being looked at has no role yet. */
    key: Partial<AuditorKey> & { item: KeyItem };
    /** Where or on whose word the role holds. */
    standing?: string;
    /** Where the repository holds it, if it came from there. */
    foundIn?: string[];
    children?: Snippet;
  }
  const { key, standing = '', foundIn = [], children }: Props = $props();
  const workspace = getWorkspace();
  const ICONS: Record<KeyRole, IconName> = { trusted: 'good', known: 'none', revoked: 'error' };

  let open = $state(false);
</script>

<li>
  <details bind:open>
    <summary>
      <span class="line">
        <span class="what">
          <span>
            <Text text={titleOf(key.item)} />
            <span class="chip">{KIND_NAMES[key.item.kind]}</span>
            {#if foundIn.length > 0}<span class="chip">self-claimed</span>{/if}
            {#if key.forge}<span class="chip">Forge: <Text text={key.forge.name} /></span>{/if}
            {#if key.label}<span class="hint"><Text text={key.label} /></span>{/if}
          </span>
          {#if key.item.fingerprint}<code class="muted"><Text text={key.item.fingerprint} /></code>{/if}
        </span>
        {#if key.role}
          <span class="role">
            <span class={key.role}><Icon name={ICONS[key.role]} /> {ROLES[key.role].name}</span>
            <span class="hint"><Text text={standing} /></span>
          </span>
        {/if}
      </span>
    </summary>
    {#if open}
      <div class="stack body">
        <KeyFacts item={key.item} {foundIn}>
          {#if key.forge}
            <dt>Signs for others as</dt>
            <dd><Text text={key.forge.email ? `${key.forge.name} <${key.forge.email}>` : key.forge.name} /></dd>
          {/if}
          {#if workspace.repository && key.item.fingerprint}<KeyUsage fingerprint={key.item.fingerprint} />{/if}
        </KeyFacts>
        {@render children?.()}
      </div>
    {/if}
  </details>
</li>

<style>
  li {
    padding: var(--space-3) 0;
    border-top: 1px solid var(--border);
  }
  .line {
    display: inline-flex;
    flex-wrap: wrap;
    justify-content: space-between;
    gap: var(--space-1) var(--space-4);
    width: calc(100% - 1.5rem);
    vertical-align: top;
  }
  .what,
  .role {
    display: grid;
    align-content: start;
    min-width: 0;
  }
  .what {
    flex: 1 1 22rem;
  }
  .role {
    flex: 0 1 12rem;
  }
  code,
  .hint,
  .chip {
    font-weight: 400;
  }
  .trusted {
    color: var(--good);
  }
  .revoked {
    color: var(--bad);
  }
  .body {
    padding-left: 1.1rem;
  }
</style>
