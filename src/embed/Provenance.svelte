<!-- Whose word the verdict rests on. A reader must not take an embed's keys or pin for their own. -->
<script lang="ts">
  import type { Report } from '../audit/report.ts';
  import { count, shortOid } from '../base/wording.ts';
  import { getWorkspace } from '../ui/workspace.svelte.ts';

  const { report }: { report: Report } = $props();
  const workspace = getWorkspace();
  const WHOSE: Record<string, string> = { evidence: "the evidence file's sender", auditor: 'you' };
  const whose = (origin: string): string => WHOSE[origin] ?? 'the embedding page';

  const keys = $derived.by(() => {
    const trusted = workspace.profile.keys.filter(({ role }) => role === 'trusted');
    const origins = [...new Set(trusted.map(({ origin }) => whose(origin)))];
    if (trusted.length > 0) return `${count(trusted.length, 'trusted key')} from ${origins.join(' and ')}.`;
    return report.chain ? "Only the repository's own keys." : 'No trusted keys.';
  });
  const pin = $derived.by(() => {
    if (!report.chain) return 'No chain of trust.';
    const root = `Root ${shortOid(report.chain.root)}`;
    return report.chain.pinned ? `${root}, pinned by ${whose(workspace.profile.pinOrigin)}.` : `${root} is not pinned.`;
  });
  const made = $derived.by(() => {
    const evidence = workspace.repository?.evidence;
    const source = workspace.repository?.source;
    if (source?.kind === 'github') return `Read through GitHub’s API at ${new URL(source.api).host}.`;
    if (!evidence) return 'Read from its source just now.';
    const time = evidence.madeAt?.replace('T', ' ').replace(/:\d\d(\.\d+)?Z$/, ' UTC');
    return time ? `Evidence made ${time}, by its own account.` : 'The evidence does not say when it was made.';
  });
</script>

<p class="hint">Checked in your browser. {keys} {pin} {made}</p>
