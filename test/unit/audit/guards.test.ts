import { describe, expect, it } from 'vitest';
import { LIMITS } from '../../../src/base/limits.ts';
import { auditPush, auditRepository, since, ZERO } from '../../fixtures/audit.ts';
import { Story } from '../../fixtures/chain.ts';
import { sshKey } from '../../fixtures/git.ts';
import { SyntheticRepository, syntheticKey } from '../../fixtures/synthetic.ts';

const [ada, bob, spare, eve] = ['ada', 'bob', 'spare', 'eve'].map((name) => sshKey(name));

/** Bob is listed at `shared`, and no longer at `tip`. */
function afterRemoval() {
  const story = new Story(ada);
  const shared = story.add(ada, story.root, [ada, bob]);
  return { story, root: story.root, shared, tip: story.add(ada, shared, [ada]) };
}

describe('HEAD', () => {
  it('counts even where it names a shiplog branch, unless refs are named', async () => {
    const { story, root, tip } = afterRemoval();
    const code = story.add(null, tip, [ada], { on: '_shiplog/anchors/prod' });
    expect((await auditRepository(story, { root })).result).toBe('pass');
    story.git(['symbolic-ref', 'HEAD', 'refs/heads/_shiplog/anchors/prod']);
    const found = await auditRepository(story, { root });
    expect([found.result, found.object(code).counted]).toEqual(['fail', true]);
    expect((await auditRepository(story, { root, refs: ['main'] })).result).toBe('pass');
  });

  it("that is switched to a removed key's fork fails against the earlier audit, and one of version 0.1.0", async () => {
    const { story, root, shared } = afterRemoval();
    const first = await auditRepository(story, { root });
    story.add(bob, shared, [ada, bob], { on: 'fork' });
    story.git(['symbolic-ref', 'HEAD', 'refs/heads/fork']);
    for (const report of [first.report, { ...first.report, remembered: undefined }]) {
      expect((await auditRepository(story, { root, options: since({ report }) })).errors).toEqual([
        'main-line-changed',
      ]);
    }
    expect((await auditRepository(story, { root, refs: ['HEAD'], options: since(first) })).result).toBe('fail');
    story.tag('v2', { signer: bob, target: 'fork' });
    const release = await auditRepository(story, { root, require: 'tag', refs: ['v2'], options: since(first) });
    expect(release.errors).toEqual(['main-line-changed']);
  });

  it('may move to a branch that descends, and the auditor may name any other main line', async () => {
    const { story, root, shared, tip } = afterRemoval();
    story.add(ada, shared, [ada, bob], { on: 'stable' });
    const first = await auditRepository(story, { root });
    const other = await auditRepository(story, { root, refs: ['stable'], options: since(first) });
    story.add(ada, tip, [ada], { on: 'next' });
    story.git(['symbolic-ref', 'HEAD', 'refs/heads/next']);
    expect([other.result, (await auditRepository(story, { root, options: since(other) })).result]).toEqual([
      'pass',
      'pass',
    ]);
  });
});

describe('an earlier audit', () => {
  it('keeps the refs that lay outside its scope', async () => {
    const { story, root, shared, tip } = afterRemoval();
    story.tag('v1', { signer: ada, target: tip });
    const change = story.add(ada, tip, [ada], { on: null });
    const asked = { root, refs: ['main'], profile: { range: { from: [tip], to: change } } };
    const first = await auditRepository(story, asked);
    story.git(['tag', '-d', 'v1']);
    story.add(ada, shared, [ada], { message: 'Rewritten' });
    expect((await auditRepository(story, { ...asked, options: since(first) })).errors).toEqual([
      'tag-deleted',
      'ref-rewritten',
    ]);
  });

  it('makes an error of a new tag by a key that it saw removed, but not of one that it saw', async () => {
    const { story, root, shared } = afterRemoval();
    story.tag('v1', { signer: bob, target: shared });
    const first = await auditRepository(story, { root });
    expect([first.result, (await auditRepository(story, { root, options: since(first) })).result]).toEqual([
      'pass',
      'pass',
    ]);
    story.tag('v2', { signer: bob, target: shared });
    expect((await auditRepository(story, { root, options: since(first) })).errors).toEqual(['signer-since-removed']);
  });

  it('is kept, and not called rewritten, where the history is too shallow to compare', async () => {
    const { story, tip } = afterRemoval();
    const asked = { require: 'tip', trust: [ada.line()] };
    const first = await auditRepository(story, asked);
    const between = story.add(ada, tip, [ada]);
    story.add(ada, between, [ada]);
    expect((await auditRepository(story, { ...asked, options: since(first) })).result).toBe('pass');
    story.lose(between);
    const { errors, report } = await auditRepository(story, { ...asked, options: since(first) });
    expect([errors, report.changes.open, report.remembered.tips]).toEqual([
      ['missing-object'],
      [],
      { 'refs/heads/main': tip },
    ]);
  });
});

describe('a push', () => {
  it.each(['refs/_shiplog/policy/current', 'refs/_shiplog/trust/root', 'refs/heads/_shiplog/journal/prod'])(
    'may not delete, set back or rewrite %s',
    async (ref) => {
      const { story, root } = afterRemoval();
      const first = story.commitTree({ signer: ada });
      const [second, rival] = ['One', 'Another'].map((message) =>
        story.commitTree({ signer: ada, parents: [first], message }),
      );
      story.setRef(ref, second);
      const moves = async (from, to) =>
        (await auditPush(story, ref, from, to, { root })).errors.filter((code) => code.startsWith('ref-'));
      expect(await moves(second, ZERO)).toEqual(['ref-deleted']);
      expect(await moves(second, first)).toEqual(['ref-rolled-back']);
      expect(await moves(second, rival)).toEqual(['ref-rewritten']);
      expect(await moves(ZERO, rival)).toEqual(['ref-rewritten']);
      expect(await moves(second, story.commitTree({ signer: ada, parents: [second] }))).toEqual([]);
    },
  );

  it('of notes passes, unless HEAD names that ref', async () => {
    const { story, root } = afterRemoval();
    const note = story.commitTree();
    const { result, findings } = await auditPush(story, 'refs/notes/commits', ZERO, note, { root });
    expect([result, findings('ref-not-audited').length]).toEqual(['pass', 1]);
    story.git(['symbolic-ref', 'HEAD', 'refs/notes/commits']);
    expect((await auditPush(story, 'refs/notes/commits', ZERO, note, { root, refs: ['main'] })).result).toBe('fail');
  });

  it.each(['refs/heads/_shiplog/anchors/prod', 'refs/notes/commits'])(
    'cannot launder a commit through %s',
    async (ref) => {
      const { story, root, tip } = afterRemoval();
      const code = story.add(null, tip, [ada], { on: null });
      story.setRef(ref, code);
      expect((await auditPush(story, 'refs/heads/release', ZERO, code, { root })).result).toBe('fail');
    },
  );

  it("of a removed signer's spare key fails, as do its tags and the keys that it lists", async () => {
    const { story, root, shared } = afterRemoval();
    const listing = story.add(bob, shared, [ada, bob, spare], { on: 'side' });
    const relisting = story.add(spare, listing, [eve], { on: 'further' });
    const pushes = [
      ['refs/heads/release', story.add(spare, listing, [ada, bob, spare], { on: null })],
      ['refs/heads/release', story.add(eve, relisting, [eve], { on: null })],
      ['refs/tags/v9', story.tag('v9', { signer: spare, target: listing })],
    ];
    for (const [ref, oid] of pushes) {
      expect((await auditPush(story, ref, ZERO, oid, { root })).errors).toEqual(['signer-since-removed']);
    }
    const byAda = story.add(ada, listing, [ada, bob, spare], { on: null });
    expect((await auditPush(story, 'refs/heads/release', ZERO, byAda, { root })).result).toBe('pass');
  });

  it('by a removed key fails: a tag on the past, or a fork forced over the main line', async () => {
    const { story, root, shared, tip } = afterRemoval();
    const tag = story.tag('v9', { signer: bob, target: shared });
    expect((await auditPush(story, 'refs/tags/v9', ZERO, tag, { root })).errors).toEqual(['signer-since-removed']);
    const fork = story.add(bob, shared, [ada, bob], { on: null });
    expect((await auditPush(story, 'refs/heads/main', tip, fork, { root })).errors).toEqual(['signer-since-removed']);
  });
});

describe('a tag on the pinned past', () => {
  it('is a warning, unless it is named or invalid', async () => {
    const { story, shared, tip } = afterRemoval();
    const tag = story.tag('v9', { signer: eve, target: shared });
    const plain = await auditRepository(story, { root: tip });
    expect([plain.result, plain.findings('tag-not-trusted').map(({ oid }) => oid)]).toEqual(['pass', [tag]]);
    expect((await auditRepository(story, { root: tip, refs: ['main', 'v9'] })).result).toBe('fail');
    story.setRef('refs/tags/v9', story.write('tag', story.read('tag', tag).toString().replace('\n\nv9', '\n\nv10')));
    expect((await auditRepository(story, { root: tip })).result).toBe('fail');
  });
});

describe('a ref that leads to a tree', () => {
  it('is a warning, and an error where it is named or pushed', async () => {
    const { story, root, tip } = afterRemoval();
    const tree = story.git(['rev-parse', `${tip}^{tree}`]);
    story.setRef('refs/tags/light', tree);
    story.tag('annotated', { target: tree });
    const plain = await auditRepository(story, { root });
    expect([plain.result, plain.findings('ref-not-a-commit').length]).toEqual(['pass', 2]);
    for (const refs of [['main', 'annotated'], ['light']]) {
      expect((await auditRepository(story, { refs })).errors).toEqual(['ref-not-a-commit']);
    }
    expect((await auditPush(story, 'refs/tags/v2', ZERO, tree, { root })).errors).toEqual(['ref-not-a-commit']);
  });

  it('passes under a trusted tag', async () => {
    const { story, root, tip } = afterRemoval();
    story.tag('v2', { signer: ada, target: `${tip}^{tree}` });
    const found = await auditRepository(story, { root, refs: ['main', 'v2'], trust: [ada.line()] });
    expect([found.result, found.findings('ref-not-a-commit')]).toEqual(['pass', []]);
  });
});

describe('rival epochs', () => {
  function merged(rivals) {
    const key = syntheticKey('ada');
    const repository = new SyntheticRepository();
    const root = repository.commit({ signer: key, listed: [key] });
    const change = repository.stored
      .get(repository.commit({ signer: key, parents: [root], listed: [key, key] }))
      .body.toString();
    const clone = (number) =>
      repository.put('commit', Buffer.from(change.replace('\ngpgsig ', `\ngpgsig-x ${number}\ngpgsig `)));
    const parents = Array.from({ length: rivals }, (_, number) => clone(number));
    repository.refs.set('refs/heads/main', repository.commit({ signer: key, parents, listed: [key, key] }));
    return auditRepository(repository, { root });
  }

  it('are refused past the limit, since anyone can clone a trusted commit', async () => {
    expect((await merged(LIMITS.rivalEpochs)).result).toBe('pass');
    await expect(merged(LIMITS.rivalEpochs + 1)).rejects.toMatchObject({ code: 'limit-exceeded' });
  });
});
