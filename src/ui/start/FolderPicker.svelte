<script lang="ts">
  import type { SourceRequest } from '../../engine/engine.ts';
  import { folderOfFiles, type Wanted } from './picked.ts';

  const { label, wanted, onpick }: { label: string; wanted?: Wanted; onpick: (source: SourceRequest) => void } =
    $props();

  let input: HTMLInputElement;

  async function pick(): Promise<void> {
    const { showDirectoryPicker } = window as { showDirectoryPicker?: () => Promise<FileSystemDirectoryHandle> };
    if (!showDirectoryPicker) return input.click();
    try {
      const handle = await showDirectoryPicker();
      onpick({ kind: 'folder', name: handle.name, folder: { handle } });
    } catch (error) {
      // A frame may not use the directory picker.
      if ((error as Error).name !== 'AbortError') input.click();
    }
  }

  function picked(): void {
    if (input.files) onpick(folderOfFiles(input.files, wanted));
    input.value = '';
  }
</script>

<button type="button" onclick={pick}>{label}</button>
<input bind:this={input} type="file" webkitdirectory hidden onchange={picked} />
