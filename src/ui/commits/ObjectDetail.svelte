<script lang="ts">
  import { utcTime } from '../../base/wording.ts';
  import { TAGS } from '../../git/ref-kind.ts';
  import CommitLink from '../common/CommitLink.svelte';
  import FailureNotice from '../common/FailureNotice.svelte';
  import Icon from '../common/Icon.svelte';
  import Id from '../common/Id.svelte';
  import Notice from '../common/Notice.svelte';
  import Text from '../common/Text.svelte';
  import VerdictBadge from '../common/VerdictBadge.svelte';
  import { useView } from '../common/view.svelte.ts';
  import { findingAdvice, verdictAdvice } from '../../advice/remedies.ts';
  import { questionOf } from '../overview/steps.ts';
  import Lazy from '../shell/Lazy.svelte';
  import { PARTS } from '../shell/panels.ts';
  import { getWorkspace } from '../workspace.svelte.ts';
  import ConfirmSteps from './ConfirmSteps.svelte';
  import GroundsList from './GroundsList.svelte';
  import WhyUncounted from './WhyUncounted.svelte';

  const { oid, list }: { oid: string; list: string } = $props();
  const workspace = getWorkspace();
  const view = useView('objectDetail', () => [oid]);
  const object = $derived(view.value);
  const release = $derived.by(() => {
    const ref = object?.kind === 'tag' && object.signed && object.refs.find((name) => name.startsWith(TAGS));
    const { require, refs } = workspace.profile;
    const isAsked = require === 'tag' && refs.length === 1 && (refs[0] === ref || TAGS + refs[0] === ref);
    return ref && !isAsked ? ref : null;
  });

  function checkAlone(ref: string): void {
    void workspace.changeSettings(questionOf({ require: 'tag', refs: [ref] }));
    workspace.go({ tab: 'overview' });
  }

  const focus = (heading: HTMLElement): void => {
    heading.focus({ preventScroll: true });
    window.scrollTo(0, 0);
  };
</script>

<div class="stack">
  <p class="small"><a href={workspace.href({ item: null })}><Icon name="back" /> Back to the {list}</a></p>
  <FailureNotice failure={view.failure} />
  {#if object}
    {@const { grounds } = object}
    <article class="stack" aria-labelledby="subject">
      <div class="stack tight">
        <h2 id="subject" tabindex="-1" {@attach focus}><Text text={object.subject || 'No subject'} /></h2>
        <p class="small muted">{object.kind} <Id value={object.oid} what="{object.kind} id" /></p>
        {#if release}
          <div><button class="small" onclick={() => checkAlone(release)}>Check this release alone</button></div>
        {/if}
      </div>

      <div class="halves">
        <div class="stack">
          <section class="card stack" aria-labelledby="verdict">
            <div class="stack tight">
              <h3 id="verdict" class="row">Verdict <VerdictBadge verdict={grounds.verdict} /></h3>
              <p class="grounds"><Text text={grounds.detail} /></p>
              {#if object.aside}
                <WhyUncounted aside={object.aside} voucher={object.voucher} kind={object.kind} />
              {:else if grounds.verdict !== 'trusted'}
                <p class="muted">{verdictAdvice(grounds).advice}</p>
              {/if}
            </div>
            <GroundsList {grounds} />
            {#each object.findings as { severity, code, message }, at (at)}
              <Notice tone={severity}>
                <p><strong>{findingAdvice(code).title}.</strong> <Text text={message} /></p>
              </Notice>
            {/each}
            <Lazy load={PARTS.trustSigner} props={{ oid }} />
          </section>
          {#if object.kind === 'tag'}<Lazy load={PARTS.tagFiles} props={{ oid }} />{/if}
          {#each object.mergetags as tag, at (at)}
            <section class="card stack">
              <h3 class="row">Merged tag <Text text={tag.name} /> <VerdictBadge verdict={tag.grounds.verdict} /></h3>
              <p>
                <Text text={tag.grounds.detail} /> A merged tag can speak only for what was merged, never for the merge.
              </p>
              <GroundsList grounds={tag.grounds} />
            </section>
          {/each}
        </div>

        <div class="stack">
          <section class="card stack" aria-labelledby="claims">
            <h3 id="claims">What the {object.kind} says of itself</h3>
            <dl class="facts small">
              {#each object.people as { role, name, email, time } (role)}
                <dt>{role}</dt>
                <dd><Text text={name} /> &lt;<Text text={email} />&gt;<br />{utcTime(time)}</dd>
              {/each}
              <dt>{object.kind === 'tag' ? 'Target' : 'Parents'}</dt>
              <dd class="row">
                {#each object.pointsAt as other, at (at)}<CommitLink oid={other} />{:else}None{/each}
              </dd>
              {#if object.refs.length > 0}
                <dt>Refs</dt>
                <dd>
                  {#each object.refs as ref (ref)}<div><Text text={ref} /></div>{/each}
                </dd>
              {/if}
            </dl>
            <pre><Text text={object.message.trimEnd()} lines /></pre>
            {#if object.signed}
              <details>
                <summary>The signed bytes</summary>
                <pre><Text text={object.signed.payload} lines /></pre>
              </details>
              <details>
                <summary>The signature</summary>
                <pre><Text text={object.signed.signature} lines /></pre>
              </details>
            {/if}
          </section>
          <div class="card part"><Lazy load={PARTS.trustPath} props={{ oid }} /></div>
        </div>
      </div>

      <ConfirmSteps steps={object.steps} />
      {#if object.kind === 'commit'}<div class="card part"><Lazy load={PARTS.forgeViews} props={{ oid }} /></div>{/if}
    </article>
  {/if}
</div>

<style>
  .halves {
    display: grid;
    grid-template-columns: minmax(0, 3fr) minmax(0, 2fr);
    align-items: start;
    gap: var(--space-4);
  }
  .grounds {
    font-size: var(--text-lg);
  }
  .part:not(:has(:global(*))) {
    display: none;
  }
  @media (width < 56rem) {
    .halves {
      grid-template-columns: minmax(0, 1fr);
    }
  }
</style>
