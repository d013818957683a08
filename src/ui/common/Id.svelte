<!-- A fingerprint or an object id. `short` shortens what is shown, never what is copied. -->
<script lang="ts">
  import { visible } from '../../base/wording.ts';
  import CopyButton from './CopyButton.svelte';

  const { value, what = 'id', short = false }: { value: string; what?: string; short?: boolean } = $props();

  const length = $derived(short ? value.indexOf(':') + 13 : Infinity);
</script>

<span>
  <code title={short ? visible(value) : null}>{visible(value.slice(0, length))}{value.length > length ? '…' : ''}</code>
  <CopyButton text={value} {what} />
</span>
