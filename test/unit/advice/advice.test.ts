import { describe, expect, it } from 'vitest';
import { ladderOf } from '../../../src/advice/ladder.ts';
import { practiceOf } from '../../../src/advice/practice.ts';
import { suggestionsFor } from '../../../src/advice/suggestions.ts';
import { total } from '../../../src/audit/figures.ts';
import { auditRepository, since } from '../../fixtures/audit.ts';
import { ada, bob, eve, project } from '../../fixtures/project.ts';

const statuses = ({ audit }) => ladderOf(audit).map(({ status }) => status);
const after = (add, signers, start) => signers.reduce((parent, signer) => add(signer, parent), start);

/** Takes a step as an auditor who confirmed all that it asks. */
function take(repository, { signers = [], ...step }, given = {}) {
  const keys = [ada, bob, eve].filter((key) => signers.some((signer) => signer.key === key.fingerprint));
  return auditRepository(repository, {
    ...given,
    ...step,
    trust: [...(given.trust ?? []), ...keys.map((key) => key.line())],
  });
}

describe('the answer', () => {
  it('is "unproven" where only keys, a pin or a level are lacking', async () => {
    const { repository, root, add } = project(null);
    add(eve, root);
    const { report } = await auditRepository(repository);
    expect([report.result, report.answer]).toEqual(['fail', 'unproven']);
    expect(report.summary).toMatch(/^Not proven yet: 1 of 2 commits is unsigned and 1 good signature/);
    const contributed = project();
    contributed.add(ada, [contributed.root, contributed.add(null, contributed.root)]);
    expect((await contributed.at('commits')).report.answer).toBe('unproven');
  });

  it.each([
    ['a stranger on a pinned main line', ({ root, add }) => add(eve, root)],
    ['an unsigned commit there', ({ root, add }) => add(null, root)],
    [
      'a removed key, on any branch',
      ({ root, add }) => add(bob, add(ada, root, { listed: [ada] }), { on: 'side', listed: [ada] }),
    ],
    ["a stranger's release", ({ root, add, tag }) => tag('v1', eve, add(ada, root))],
    [
      'a bad signature',
      ({ repository, root, add }) => {
        const body = repository.stored.get(add(ada, root, { on: null })).body.toString();
        repository.refs.set(
          'refs/heads/side',
          repository.put('commit', Buffer.from(body.replace('A change', 'Another'))),
        );
      },
    ],
  ])('is "problems" for %s, and no step offers to trust it away', async (_, spoil) => {
    const made = project();
    spoil(made);
    const { report, audit } = await made.at('commits');
    expect(report.answer).toBe('problems');
    const steps = [...ladderOf(audit), ...suggestionsFor(audit)].map(({ step }) => step);
    expect(steps.filter((step) => step?.root || step?.signers?.length)).toEqual([]);
  });

  it('is "problems" for a rewritten branch', async () => {
    const { root, add, at } = project();
    add(ada, root);
    const first = await at('commits');
    add(bob, root);
    expect((await at('commits', { options: since(first) })).report.answer).toBe('problems');
  });

  it('says when a pass rests on a forge', async () => {
    const { repository, root, add } = project(null);
    const tip = add(eve, root);
    const asked = { trust: [eve.line(), ada.line()], forgeKeys: [eve.line()], root, noChain: false };
    expect((await auditRepository(repository, asked)).report.summary).toMatch(
      /on someone's behalf, and by no maintainer/,
    );
    add(ada, tip);
    expect((await auditRepository(repository, asked)).report.summary).toMatch(/1 of them by .* on someone's behalf/);
  });

  it("does not call a forge's key one that nobody has vouched for", async () => {
    const { repository, root, add } = project(null);
    add(eve, root);
    expect((await auditRepository(repository, { forgeKeys: [eve.line()], root })).report.summary).toMatch(
      /^Not proven yet: 1 signature was made by .* on someone's behalf\.$/,
    );
  });

  it('has figures that add up', async () => {
    const { repository, root, add, tag } = project();
    const pin = after(add, [null, ada], root);
    [ada, eve, null].forEach((signer, number) => tag(`v${number}`, signer, root));
    add(ada, [pin, add(null, pin)]);
    for (const level of ['commits', 'merges', 'tip']) {
      const { report } = await auditRepository(repository, { root: pin, require: level });
      for (const kind of ['commits', 'tags']) {
        expect(total(report.figures.counted[kind]) + total(report.figures.apart[kind])).toBe(report[kind].length);
      }
      expect(total(report.figures.counted.commits)).toBe(report.commits.filter(({ counted }) => counted).length);
    }
  });
});

describe('how a project signs', () => {
  it('is told of one that signs releases alone, whose step then passes', async () => {
    const { repository, root, add, tag } = project(null);
    tag('v0', null, root);
    let tip = root;
    for (const name of ['v1', 'v2', 'v3']) tag(name, ada, (tip = add(null, tip)));
    const found = await auditRepository(repository);
    expect(practiceOf(found.audit)).toEqual([
      'Every release since January 2025 is signed by one key.',
      'No commit of main is signed.',
      'No signature is bad.',
    ]);
    expect(statuses(found)).toEqual(['fails', 'fails', 'fails', 'needs-trust']);
    const { step } = ladderOf(found.audit)[3];
    expect(step).toMatchObject({ require: 'tag', refs: ['v3'], signers: [{ key: ada.fingerprint, isClaim: true }] });
    const next = await take(repository, step);
    expect([next.result, ...statuses(next)]).toEqual(['pass', 'not-read', 'not-read', 'holds', 'holds']);
    expect(ladderOf(next.audit)[1].title).toBe('Every merge up to v3');
  });

  it('is told of one that signs merges, where an unpinned chain is not enough', async () => {
    const { repository, root, add } = project();
    [ada, bob, ada].reduce((tip, signer) => add(signer, [tip, add(null, tip)]), root);
    const found = await auditRepository(repository);
    expect(practiceOf(found.audit)[0]).toBe(
      'Every merge into main is signed by one of 2 keys, but not all that was merged.',
    );
    expect(statuses(found)).toEqual(['fails', 'needs-trust', 'needs-trust', 'fails']);
    expect(ladderOf(found.audit)[1].step.root).toBe(root);
    for (const { step } of ladderOf(found.audit).slice(1, 3))
      expect((await take(repository, step)).result).toBe('pass');
  });

  it('calls no signature bad that only lacks authority', async () => {
    const { root, add, at } = project();
    add(eve, root);
    expect(ladderOf((await at('commits')).audit)[0].lacking).toEqual(['1 signature is not authorised']);
  });

  it('offers the main line alone, and names the branch that fails', async () => {
    const { root, add, at } = project();
    add(null, add(ada, root), { on: 'draft' });
    const [offer, ...rest] = suggestionsFor((await at('commits')).audit);
    expect([offer.id, offer.reason, rest]).toEqual(['main-only', 'draft fails, and main does not.', []]);
    expect((await at('commits', offer.step)).result).toBe('pass');
  });

  it('offers no start before the first list of signers, which would then lack authority', async () => {
    const { repository, root, add } = project(null);
    const listing = add(ada, root, { listed: [ada] });
    add(ada, listing, { listed: [ada] });
    const [{ step }] = suggestionsFor((await auditRepository(repository)).audit);
    expect([step.root, (await take(repository, step)).result]).toEqual([listing, 'pass']);
  });

  it('offers to start where signing began', async () => {
    const { repository, root, add } = project(null);
    const last = after(add, [ada, null], root);
    after(add, [ada, bob], last);
    const [{ id, step }] = suggestionsFor((await auditRepository(repository)).audit);
    expect([id, step.root, step.signers.length]).toEqual(['start-here', last, 2]);
    expect((await take(repository, step)).result).toBe('pass');
  });

  it('offers clean merges where only merges fail', async () => {
    const { root, add, at } = project();
    add(null, [root, add(bob, root)]);
    const [{ id, step }] = suggestionsFor((await at('commits')).audit);
    expect([id, (await at('commits', step)).result]).toEqual(['clean-merges', 'pass']);
  });
});

describe('the time since which every commit is signed', () => {
  it('is that of the commit after the last unsigned one, and there is none while the tip is unsigned', async () => {
    const { repository, root, add } = project(null);
    const first = add(ada, add(null, root));
    const tip = add(ada, first);
    const { audit } = await auditRepository(repository);
    const time = audit.history.committerTimes[audit.history.indexOf(first)];
    expect(ladderOf(audit).map(({ since }) => since)).toEqual([time, time, null, null]);
    add(null, tip);
    const later = await auditRepository(repository);
    expect(ladderOf(later.audit).map(({ since }) => since)).toEqual([null, null, null, null]);
  });
});
