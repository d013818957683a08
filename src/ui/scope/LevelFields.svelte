<script lang="ts">
  import { CLEAN_MERGES_UNPROVED, type Level, levelName, LEVELS, UNPROVED } from '../../audit/level.ts';

  const DEMANDS: Record<Level, string> = {
    commits: 'Each commit and each signed tag must be trusted.',
    merges: "Each commit along a ref's first parents must be trusted.",
    tip: "A ref's signed tag, or else its commit, must be trusted.",
    tag: 'A ref must be a trusted tag, or have one on its commit.',
  };

  interface Props {
    level: Level;
    minSigners: number | null;
    acceptCleanMerges: boolean;
  }
  let { level = $bindable(), minSigners = $bindable(), acceptCleanMerges = $bindable() }: Props = $props();
</script>

<div class="card stack">
  <fieldset class="stack tight">
    <legend><h3>What must be signed</h3></legend>
    {#each LEVELS as name (name)}
      <label class="check">
        <input type="radio" name="level" value={name} bind:group={level} />
        <span>
          {levelName({ name, minSigners: null, acceptCleanMerges: false })}
          <span class="hint">{DEMANDS[name]} {UNPROVED[name]}</span>
        </span>
      </label>
    {/each}
  </fieldset>
  {#if level === 'tag'}
    <label class="field">
      <span>Least number of signers</span>
      <input type="number" min="1" max="9999" step="1" placeholder="Any one" bind:value={minSigners} />
    </label>
  {:else}
    <label class="check">
      <input type="checkbox" bind:checked={acceptCleanMerges} />
      <span>
        Accept a forge's or an unsigned merge if it is clean <span class="hint">{CLEAN_MERGES_UNPROVED}</span>
      </span>
    </label>
  {/if}
</div>

<style>
  .hint {
    display: block;
  }
  input[type='number'] {
    width: 8rem;
  }
</style>
