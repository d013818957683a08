<script lang="ts">
  import { VERSION } from '../../base/version.ts';
  import { saveAs } from '../common/download.ts';

  const NOTICES = 'THIRD-PARTY-NOTICES.txt';

  /** The single file has no neighbours, so it carries the text. */
  function saveNotices(): void {
    saveAs(NOTICES, document.querySelector<HTMLTemplateElement>('#notices')?.content.textContent ?? '', 'text/plain');
  }
</script>

<footer class="row spread hint">
  <span>sigtrail {VERSION}</span>
  {#if import.meta.env.MODE === 'single-file'}
    <button class="quiet small" onclick={saveNotices}>Third-party notices</button>
  {:else}
    <a href="./{NOTICES}">Third-party notices</a>
  {/if}
</footer>

<style>
  footer {
    margin-top: var(--space-6);
    padding-top: var(--space-3);
    border-top: 1px solid var(--border);
  }
</style>
