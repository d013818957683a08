import { expect, test } from 'vitest';
import { verify } from '../../../src/cli/library.ts';
import { readProfileFile, writeProfileFile } from '../../../src/evidence/profile-file.ts';
import { auditRepository } from '../../fixtures/audit.ts';
import { run, sshKey, TestRepository } from '../../fixtures/git.ts';

const ann = sshKey('ann');
const trust = [ann.line()];
const git = new TestRepository();
const released = git.commit({ signer: ann, files: { a: '1' } });
git.tag('v1', { signer: ann });
const head = git.commit({ signer: ann, files: { a: '2' } });
git.commitTree({ signer: ann, parents: [head], ref: 'refs/heads/next' });
const files = run('git', ['archive', '--format=tar.gz', '--prefix=app/', 'v1'], { cwd: git.dir });

test.each(['commits', 'merges', 'tip', 'tag'])(
  'at the level %s, files are compared with the named ref',
  async (require) => {
    const report = await verify(git.dir, { trust, require, refs: ['v1'], files });
    expect(report).toMatchObject({ result: 'pass', files: { ref: 'refs/tags/v1', commit: released, matched: 1 } });
    expect(report.summary).toContain('1 file matches');
    expect(report.notChecked.join()).not.toContain('No files');
  },
);

test('with no ref they are compared with HEAD, and a difference fails unless it is excused', async () => {
  const report = await verify(git.dir, { trust, files });
  expect(report).toMatchObject({ result: 'fail', findings: [{ code: 'file-changed', path: 'a', oid: head }] });
  expect(report.summary).toContain('1 changed');

  const { profile } = (await auditRepository(git, { filesExcept: ['a'] })).audit;
  const saved = writeProfileFile(profile);
  expect((await readProfileFile(Buffer.from(saved), 'auditor')).filesExcept).toEqual(['a']);
  expect(await verify(git.dir, { trust, files, profile: saved })).toMatchObject({
    result: 'pass',
    files: { notCovered: 1 },
  });
});

test('without files, the report says that none were compared', async () => {
  const report = await verify(git.dir, { trust });
  expect(report.files).toBeUndefined();
  expect(report.notChecked.join()).toContain('No files were compared');
});

test.each([
  [{ refs: ['v1', 'main'] }, /one ref/],
  [{ range: { from: 'main', to: 'next' } }, /outside the scope/],
  [{ range: { from: 'v1', to: 'next' }, require: 'merges', refs: ['v1'] }, /outside the scope/],
  [{ filesExcept: ['[a'] }, /no glob/],
  [{ files: `${git.dir}/absent` }, /does not exist/],
])('%j is refused', (options, cause) => expect(verify(git.dir, { trust, files, ...options })).rejects.toThrow(cause));
