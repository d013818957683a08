import { describe, expect, it } from 'vitest';
import { readEarlierReport } from '../../../src/audit/earlier-report.ts';
import { auditRepository } from '../../fixtures/audit.ts';
import { Story } from '../../fixtures/chain.ts';
import { sshKey } from '../../fixtures/git.ts';

const [ada, eve] = ['ada', 'eve'].map((name) => sshKey(name));
const asFile = (content) => ({ name: 'earlier.json', bytes: Buffer.from(JSON.stringify(content)) });
const since = (story, { report }, more) =>
  auditRepository(story, { ...more, options: readEarlierReport(asFile(report)) });

async function audited() {
  const story = new Story(ada);
  const middle = story.add(ada, story.root, [ada]);
  const tip = story.add(ada, middle, [ada]);
  story.tag('v1', { signer: ada, target: middle });
  return { story, middle, tip, first: await auditRepository(story) };
}

describe('changes since an earlier audit', () => {
  it('says what is new', async () => {
    const { story, tip, first } = await audited();
    story.add(ada, story.add(ada, tip, [ada]), [ada], { on: 'topic' });
    const { report } = await since(story, first);
    expect(report.result).toBe('pass');
    expect(report.changes).toEqual({
      newCommits: 2,
      newRefs: ['refs/heads/topic'],
      advancedRefs: ['refs/heads/main'],
      open: [],
    });
  });

  it.each([
    ['ref-rolled-back', ({ story, middle }) => story.setRef('refs/heads/main', middle)],
    ['ref-rewritten', ({ story, middle }) => story.add(ada, middle, [ada], { message: 'Another' })],
    ['tag-deleted', ({ story }) => story.git(['tag', '-d', 'v1'])],
    ['tag-moved', ({ story, tip }) => story.git(['tag', '-d', 'v1']) && story.tag('v1', { signer: ada, target: tip })],
  ])('fails with %s, and goes on failing until that is accepted', async (code, change) => {
    const before = await audited();
    change(before);
    const second = await since(before.story, before.first);
    expect(second.errors).toEqual([code]);
    const third = await since(before.story, second);
    expect(third.errors).toEqual([code]);
    third.report.changes.open = [];
    expect((await since(before.story, third)).result).toBe('pass');
  });

  it('notices another root, but not a pin that the auditor moves', async () => {
    const { story, middle, first } = await audited();
    expect((await since(story, first, { root: middle })).errors).toEqual([]);
    expect((await since(new Story(eve), first)).errors).toContain('root-changed');
  });

  it('only warns of a deleted branch, but fails on a deleted journal', async () => {
    const { story, tip } = await audited();
    const refs = ['refs/heads/topic', 'refs/_shiplog/journal/prod'];
    refs.forEach((ref) => story.setRef(ref, tip));
    const first = await auditRepository(story);
    refs.forEach((ref) => story.git(['update-ref', '-d', ref]));
    const severities = (await since(story, first)).findings('ref-deleted').map(({ ref, severity }) => [ref, severity]);
    expect(Object.fromEntries(severities)).toEqual({ [refs[0]]: 'warning', [refs[1]]: 'error' });
  });

  it('forgets no ref in a narrowed audit', async () => {
    const { story, first } = await audited();
    const { audit } = await since(story, first, { refs: ['main'] });
    expect(audit.baseline).toEqual(first.audit.baseline);
  });

  it.each([null, {}, { version: 1, commits: [], scope: { tips: { 'refs/heads/main': 'main' } } }])(
    'refuses %j as a report',
    (content) => {
      expect(() => readEarlierReport(asFile(content))).toThrow('earlier.json is not a whole sigtrail report');
    },
  );
});
