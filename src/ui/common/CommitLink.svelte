<!-- A link to the detail of a commit or a tag object. -->
<script lang="ts">
  import { shortOid } from '../../base/wording.ts';
  import { getWorkspace } from '../workspace.svelte.ts';

  const { oid }: { oid: string } = $props();
  const workspace = getWorkspace();
</script>

<a class="mono" href={workspace.href({ tab: 'commits', item: oid })} title={oid}>{shortOid(oid)}</a>

<style>
  a {
    white-space: nowrap;
  }
</style>
