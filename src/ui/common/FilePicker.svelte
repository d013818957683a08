<script lang="ts">
  interface Props {
    label: string;
    onfiles: (files: File[]) => void;
    multiple?: boolean;
    primary?: boolean;
  }
  const { label, onfiles, multiple = false, primary = false }: Props = $props();

  function picked({ currentTarget: input }: { currentTarget: HTMLInputElement }): void {
    const files = [...(input.files ?? [])];
    // So that the same file can be picked again.
    input.value = '';
    if (files.length > 0) onfiles(files);
  }
</script>

<label class="button" class:primary>
  {label}<input class="visually-hidden" type="file" {multiple} onchange={picked} />
</label>

<style>
  label {
    position: relative;
  }
  label:has(:focus-visible) {
    outline: 2px solid var(--accent);
    outline-offset: 2px;
  }
</style>
