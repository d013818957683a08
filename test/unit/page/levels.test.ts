import { describe, expect, test } from 'vitest';
import { total } from '../../../src/audit/figures.ts';
import { questionOf } from '../../../src/ui/overview/steps.ts';
import { lanes, trustPath } from '../../../src/views/chain.ts';
import { commitRows, objectDetail } from '../../../src/views/commits.ts';
import { guidance, overview, uses } from '../../../src/views/overview.ts';
import { auditRepository } from '../../fixtures/audit.ts';
import { Story } from '../../fixtures/chain.ts';
import { sshKey, START_TIME, TestRepository } from '../../fixtures/git.ts';

const [ada, ben, forge] = ['ada', 'ben', 'forge'].map((name) => sshKey(name));

describe('a project that signs its merges', () => {
  const story = new Story(ada);
  const listed = story.add(ada, story.root, [ada, ben]);
  const work = story.add(undefined, listed, [ada, ben], { on: null, files: { a: '1' } });
  story.git(['reset', '-q', '--hard', 'main']);
  story.tag('for-ada', { target: work, signer: ben });
  story.as({ signer: ada }, ['merge', '-q', '-S', '--no-ff', '--no-verify-signatures', '-m', 'Merge it', 'for-ada']);
  const merge = story.git(['rev-parse', 'HEAD']);
  const tag = story.tag('v1', { signer: ada });

  test("a commit's detail names the merge that brought it in, and that merge's tag", async () => {
    const { audit } = await auditRepository(story, { root: story.root, require: 'merges' });
    expect(await objectDetail(audit, work)).toMatchObject({
      aside: 'level',
      voucher: {
        oid: merge,
        kind: 'merge',
        signer: ada.email,
        mergetag: { name: 'for-ada', verdict: 'trusted', signer: ben.email },
      },
    });
    expect(trustPath(audit, work, null).map(({ oid }) => oid)).toEqual([work, merge, story.root]);
    expect(await objectDetail(audit, merge)).toMatchObject({ aside: null, voucher: null });
    expect(await objectDetail(audit, story.root)).toMatchObject({ aside: 'pinned', voucher: null });
  });

  test('or the release tag', async () => {
    const { audit } = await auditRepository(story, { root: story.root, require: 'tag', refs: ['v1'] });
    expect((await objectDetail(audit, work)).voucher).toMatchObject({ oid: tag, kind: 'tag', title: 'v1' });
  });

  test.each(['commits', 'merges', 'tip'])(
    'the picture counts what the figures count, at the level %s',
    async (require) => {
      const { audit } = await auditRepository(story, { root: story.root, require });
      const cells = lanes(audit, 'chain', 0).lanes.flatMap(({ cells }) => cells);
      const drawn = cells.reduce((sum, { trusted, notTrusted }) => sum + trusted + notTrusted, 0);
      expect(drawn).toBe(total(overview(audit).figures.counted.commits));
    },
  );

  test('a step of the ladder asks a question, and leaves its root to be confirmed', async () => {
    const { audit } = await auditRepository(story);
    const { step } = guidance(audit).ladder.find(({ level }) => level === 'merges');
    expect(step.root).toBe(story.root);
    expect(questionOf(step)).toEqual({ require: 'merges', minSigners: null, refs: ['refs/heads/main'], range: null });
    expect(guidance(audit).toConfirm).toEqual({ root: null, signed: [] });
    const asked = await auditRepository(story, { profile: questionOf(step) });
    expect(guidance(asked.audit).toConfirm).toEqual({ root: story.root, signed: [] });
    expect(uses(audit)).toEqual({ tags: true, signers: true, chain: true, journal: false });
  });
});

test('a key that valid-before retires leaves the picture when it does', async () => {
  const story = new Story(ada);
  const day = (number) => ({ time: START_TIME + number * 86_400 });
  const until = (date) => ben.line(`valid-before="${date}Z"`);
  const admitted = story.add(ada, story.root, [ada, ben], day(1));
  const [later, sooner] = [until('20250110'), until('20250103')];
  const benOf = async (list) => {
    story.add(ada, story.add(ada, admitted, [ada, list], day(5)), [ada, list], day(20));
    const picture = lanes((await auditRepository(story)).audit, 'chain', 0);
    const position = picture.lanes.findIndex(({ key }) => key === ben.fingerprint);
    return { ...picture.lanes[position], isRemoved: picture.epochs[2].removed.includes(position) };
  };
  expect(await benOf(later)).toMatchObject({ runs: [[1, 2]], lapses: [2], retiredAt: day(9).time, isRemoved: false });
  expect(await benOf(sooner)).toMatchObject({ runs: [[1, 1]], lapses: [], retiredAt: day(2).time, isRemoved: true });
  expect(await benOf(until('20300101'))).toMatchObject({ runs: [[1, 2]], lapses: [], retiredAt: null });
});

test('a row that a forge signed names the author', async () => {
  const repository = new TestRepository();
  repository.commit();
  repository.as({ signer: forge }, [
    'commit',
    '-q',
    '-S',
    '--allow-empty',
    '-m',
    'Fix',
    '--author',
    'Dana <d@example.com>',
  ]);
  const { audit } = await auditRepository(repository, { forgeKeys: [forge.publicKey] });
  expect(commitRows(audit, {}, 0, 1).rows).toMatchObject([{ name: 'Dana', forge: expect.any(String) }]);
  expect(uses(audit)).toEqual({ tags: false, signers: true, chain: false, journal: false });
});
