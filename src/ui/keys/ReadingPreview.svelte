<!-- What was understood of one file, before any of it is stored. -->
<script lang="ts">
  import { count } from '../../base/wording.ts';
  import type { KeyReading } from '../../signatures/key-item.ts';
  import Notice from '../common/Notice.svelte';
  import Text from '../common/Text.svelte';
  import KeyRow from './KeyRow.svelte';
  import PagedList from './PagedList.svelte';

  const { name, reading }: { name: string; reading: KeyReading } = $props();
  const { items, problems } = $derived(reading);
</script>

<div class="stack tight">
  <h4><Text text={name} />: {items.length === 0 ? 'nothing to add' : count(items.length, 'item')}</h4>
  {#if problems.length > 0}
    <div role="alert">
      <Notice tone={items.length === 0 ? 'error' : 'warning'}>
        <PagedList label="Problems" entries={problems}>
          {#snippet row({ line, message })}
            <li>
              {#if line !== null}<strong>Line {line}.</strong>{/if}
              <Text text={message} />
            </li>
          {/snippet}
        </PagedList>
      </Notice>
    </div>
  {/if}
  {#if items.length > 0}
    <PagedList label="Keys found" entries={items} idOf={(item) => item.id}>
      {#snippet row(item)}<KeyRow key={{ item }} />{/snippet}
    </PagedList>
  {/if}
</div>
