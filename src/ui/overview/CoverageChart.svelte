<script lang="ts">
  import { count } from '../../base/wording.ts';
  import { VERDICTS } from '../../trust/ruling.ts';
  import type { Period } from '../../views/coverage.ts';
  import FailureNotice from '../common/FailureNotice.svelte';
  import { useView } from '../common/view.svelte.ts';
  import { getWorkspace } from '../workspace.svelte.ts';

  const workspace = getWorkspace();
  const view = useView('coverageOverTime');

  const sizeOf = ({ verdicts }: Period): number => VERDICTS.reduce((sum, verdict) => sum + verdicts[verdict], 0);
  const periods = $derived(view.value?.periods ?? []);
  const most = $derived(Math.max(...periods.map(sizeOf)));
  const present = $derived(VERDICTS.filter((verdict) => periods.some(({ verdicts }) => verdicts[verdict] > 0)));
  const describe = ({ label, verdicts }: Period): string =>
    `${label}: ${present.map((verdict) => `${verdicts[verdict]} ${verdict}`).join(', ')}`;
</script>

<FailureNotice failure={view.failure} />
{#if view.value && periods.length > 0}
  <section class="stack tight" aria-labelledby="coverage">
    <h2 id="coverage">Coverage over time</h2>
    <div class="card stack">
      <div class="row spread small">
        <p class="muted">
          Commits each {view.value.unit}, whether they count or not, by the time that they claim. The tallest bar is {count(
            most,
            'commit',
          )}.
          {#if view.value.undated > 0}Left out, for an implausible time: {count(view.value.undated, 'commit')}.{/if}
        </p>
        <ul class="row plain">
          {#each present as verdict (verdict)}<li class="row">
              <span class="swatch {verdict}"></span>{verdict}
            </li>{/each}
        </ul>
      </div>
      <div>
        <div class="bars" role="img" aria-label="Commits by verdict over time. The same figures follow as a table.">
          {#each periods as period (period.from)}
            <div class="bar" title={describe(period)}>
              {#each present.filter((verdict) => period.verdicts[verdict] > 0) as verdict (verdict)}
                <span class={verdict} style:height="{(100 * period.verdicts[verdict]) / most}%"></span>
              {/each}
            </div>
          {/each}
        </div>
        <p class="row spread hint"><span>{periods[0]!.from}</span><span>{periods.at(-1)!.to}</span></p>
      </div>
      <details class="small">
        <summary>As a table</summary>
        <div class="table-scroll">
          <table>
            <thead>
              <tr>
                <th>From</th>{#each present as verdict (verdict)}<th class="number">{verdict}</th>{/each}
              </tr>
            </thead>
            <tbody>
              {#each periods.filter(sizeOf) as { from, to, label, verdicts } (from)}
                <tr>
                  <th scope="row"><a href={workspace.href({ tab: 'commits', params: { from, to } })}>{label}</a></th>
                  {#each present as verdict (verdict)}<td class="number">{verdicts[verdict]}</td>{/each}
                </tr>
              {/each}
            </tbody>
          </table>
        </div>
      </details>
    </div>
  </section>
{/if}

<style>
  .bars {
    display: flex;
    justify-content: space-around;
    gap: clamp(1px, 0.3vw, 4px);
    height: 7rem;
    border-bottom: 1px solid var(--border-strong);
  }
  .bar {
    display: flex;
    flex: 1;
    flex-direction: column-reverse;
    gap: 1px;
    max-width: 1.25rem;
  }
  .bar span {
    min-height: 3px;
  }
  .swatch {
    width: 0.875rem;
    height: 0.875rem;
  }
  ul {
    column-gap: var(--space-4);
  }
  /* Each verdict has a pattern of its own, so that colour is not needed. */
  .trusted {
    background: var(--trusted);
  }
  .untrusted {
    background: repeating-linear-gradient(45deg, var(--untrusted) 0 2px, var(--warn-bg) 2px 5px);
  }
  .unverifiable {
    background: repeating-linear-gradient(90deg, var(--unverifiable) 0 2px, var(--unknown-bg) 2px 5px);
  }
  .invalid {
    background: repeating-conic-gradient(var(--invalid) 0 25%, var(--bad-bg) 0 50%) 0 0 / 6px 6px;
  }
  .unsigned {
    background: var(--surface-2);
    box-shadow: inset 0 0 0 1px var(--border-strong);
  }
</style>
