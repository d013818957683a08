<!-- Draws nothing unless the open repository, or the link that failed to open, goes through GitHub's API. -->
<script lang="ts">
  import { parseLink } from '../link.ts';
  import Lazy from '../shell/Lazy.svelte';
  import { PARTS } from '../shell/panels.ts';
  import { getWorkspace } from '../workspace.svelte.ts';
  import { githubAt } from './addresses.ts';

  const HELPED_BY_TOKEN = ['allowance-spent', 'not-found', 'credentials-needed', 'credentials-refused'];

  const { onretry }: { onretry: () => void } = $props();
  const workspace = getWorkspace();
  const source = $derived(workspace.repository?.source);
  const open = $derived(source?.kind === 'github' ? githubAt(source.url, source.api) : null);
  const refused = $derived.by(() => {
    const params = new URLSearchParams(location.search);
    if (source || !params.has('source') || !HELPED_BY_TOKEN.includes(workspace.task.failure?.code ?? '')) return null;
    const link = parseLink(params, location.href);
    return githubAt(link.source, link.githubApi);
  });
</script>

{#if open}
  <Lazy load={PARTS.githubNotice} props={{ address: open }} />
{:else if refused}
  <div class="card stack"><Lazy load={PARTS.githubWaysOn} props={{ address: refused, ontoken: onretry }} /></div>
{/if}
