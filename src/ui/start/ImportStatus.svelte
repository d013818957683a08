<script lang="ts">
  import FailureNotice from '../common/FailureNotice.svelte';
  import TaskProgress from '../common/TaskProgress.svelte';
  import type { Importer } from './importer.svelte.ts';

  const { importer, place }: { importer: Importer; place: string } = $props();
</script>

{#if importer.place === place}
  <TaskProgress task={importer.task} />
  <FailureNotice failure={importer.task.failure} />
{/if}
