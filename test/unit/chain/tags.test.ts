import { describe, expect, it } from 'vitest';
import { auditRepository } from '../../fixtures/audit.ts';
import { listing, Story, TAG_SIGNERS } from '../../fixtures/chain.ts';
import { sshKey, START_TIME } from '../../fixtures/git.ts';

const [ada, ben, cy, eve] = ['ada', 'ben', 'cy', 'eve'].map((name) => sshKey(name));
const pinned = (story) => auditRepository(story, { root: story.root });

describe('tags', () => {
  it("take what their target leaves, or the tip's keys for a target on the main line", async () => {
    const story = new Story(ada);
    const start = story.add(ada, story.root, [ada]);
    const side = story.add(ada, start, [ada], { on: null });
    story.add(ada, start, [ben]);
    const [byOld, byNew] = [
      story.tag('old', { signer: ada, target: start }),
      story.tag('new', { signer: ben, target: start }),
    ];
    const [offLine, byNobody] = [
      story.tag('side', { signer: ben, target: side }),
      story.tag('x', { signer: eve, target: start }),
    ];
    const { verdict, findings } = await pinned(story);
    expect([byOld, byNew, offLine, byNobody].map(verdict)).toEqual([
      'trusted',
      'trusted',
      'untrusted/not-listed',
      'untrusted/not-listed',
    ]);
    expect(findings('signer-since-removed')).toContainEqual(
      expect.objectContaining({ oid: byOld, severity: 'warning' }),
    );
  });

  it('go by the tag signers alone once there are any, also on older commits', async () => {
    const story = new Story(ada);
    const start = story.add(ada, story.root, [ada]);
    const named = story.add(ada, start, [ada], { files: { [TAG_SIGNERS]: listing(cy) } });
    const grab = story.add(eve, named, [ada], { files: { [TAG_SIGNERS]: listing(cy, eve) } });
    const tags = [
      [cy, named],
      [ada, named],
      [ada, start],
      [eve, grab],
    ].map(([signer, target], at) => story.tag(`v${at}`, { signer, target }));
    const { verdict, findings } = await pinned(story);
    expect(tags.map(verdict)).toEqual([
      'trusted',
      'untrusted/not-listed',
      'untrusted/not-listed',
      'untrusted/not-listed',
    ]);
    expect(findings('unauthorized-signers-change')).toMatchObject([{ oid: grab }]);
  });

  it('do not fall back to the commit signers when the list of tag signers is withheld', async () => {
    const story = new Story(ada);
    const start = story.add(ada, story.root, [ada]);
    const named = story.add(ada, start, [ada], { files: { [TAG_SIGNERS]: listing(cy) } });
    const tag = story.tag('v1', { signer: ada, target: start });
    story.lose(`${named}:${TAG_SIGNERS}`);
    expect((await pinned(story)).verdict(tag)).toBe('unverifiable/missing-object');
  });

  it('get a warning on a fork once the main line drops their signer', async () => {
    const story = new Story(ada);
    const files = { [TAG_SIGNERS]: listing(cy) };
    const start = story.add(ada, story.root, [ada], { files });
    const tag = story.tag('v1', { signer: cy, target: story.add(ada, start, [ada], { files, on: null }) });
    story.add(ada, start, [ada], { files: { [TAG_SIGNERS]: listing(ben) } });
    expect((await pinned(story)).findings('signer-since-removed')).toMatchObject([{ oid: tag, severity: 'warning' }]);
  });

  it('cannot be backdated to before their target', async () => {
    const story = new Story(ada);
    const target = story.add(ada, story.root, [ada, ben.line('valid-before="20250201Z"')], {
      time: START_TIME + 60 * 86_400,
    });
    const tag = story.tag('v1', { signer: ben, target, time: START_TIME });
    expect((await pinned(story)).verdict(tag)).toBe('untrusted/outside-validity');
  });

  it('fail under another name, and only warn when unsigned', async () => {
    const story = new Story(ada);
    const target = story.add(ada, story.root, [ada]);
    const [signed, unsigned] = [story.tag('v1', { signer: ada, target }), story.tag('v2', { target })];
    expect((await pinned(story)).report).toMatchObject({
      result: 'pass',
      findings: [{ code: 'unsigned-tag', oid: unsigned }],
    });
    story.setRef('refs/tags/v9', signed);
    expect((await pinned(story)).findings('tag-name-mismatch')).toMatchObject([
      { oid: signed, ref: 'refs/tags/v9', severity: 'error' },
    ]);
  });

  it('are each judged when nested, and may point at a blob', async () => {
    const story = new Story(ada);
    const inner = story.tag('inner', { signer: eve, target: story.add(ada, story.root, [ada]) });
    const outer = story.tag('outer', { signer: ada, target: inner });
    story.git(['tag', '-d', 'inner']);
    const onBlob = story.tag('key', { signer: ada, target: story.write('blob', 'a key') });
    const { verdict } = await pinned(story);
    expect([outer, inner, onBlob].map(verdict)).toEqual(['trusted', 'untrusted/not-listed', 'untrusted/outside-chain']);
  });

  it('do not make the merge that holds them trusted', async () => {
    const story = new Story(ada);
    story.git(['checkout', '-q', '-b', 'feature']);
    story.commit({ signer: ada, files: { a: '1' } });
    story.tag('pull', { signer: ada });
    story.git(['checkout', '-q', 'main']);
    story.as({}, ['merge', '-q', '--no-ff', '-m', 'Merge', 'pull']);
    const merge = (await pinned(story)).object(story.git(['rev-parse', 'HEAD']));
    expect(merge).toMatchObject({
      verdict: 'unsigned',
      mergetags: [{ name: 'pull', verdict: 'trusted', key: ada.fingerprint }],
    });
  });
});
