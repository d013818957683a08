<script lang="ts">
  import { setWorkspace, type Workspace } from '../workspace.svelte.ts';

  const props: { workspace: Workspace } = $props();
  // svelte-ignore state_referenced_locally
  setWorkspace(props.workspace);
</script>

<main><h1>sigtrail</h1></main>
