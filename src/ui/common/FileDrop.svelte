<script lang="ts">
  import type { Snippet } from 'svelte';
  import DropZone from './DropZone.svelte';
  import FilePicker from './FilePicker.svelte';

  interface Props {
    /** The picker's name. */
    label: string;
    onfiles: (files: File[]) => void;
    multiple?: boolean;
    children?: Snippet;
  }
  const { label, onfiles, multiple = false, children }: Props = $props();
</script>

<DropZone ondrop={(data) => onfiles([...data.files])}>
  {@render children?.()}
  <FilePicker {label} {onfiles} {multiple} />
</DropZone>
