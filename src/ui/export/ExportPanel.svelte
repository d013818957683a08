<script lang="ts">
  import Notice from '../common/Notice.svelte';
  import { getWorkspace } from '../workspace.svelte.ts';
  import EvidenceCard from './EvidenceCard.svelte';
  import ProfileCard from './ProfileCard.svelte';
  import ReportCard from './ReportCard.svelte';

  const workspace = getWorkspace();
</script>

<div class="stack">
  <h2>Export</h2>
  {#if workspace.claims}
    <Notice tone="warning">
      <p>This audit uses keys and settings from {workspace.claims.by}. What you export passes them on as yours.</p>
    </Notice>
  {/if}
  <ReportCard />
  <EvidenceCard />
  <ProfileCard />
</div>
