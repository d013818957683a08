import { expect, test } from 'vitest';
import { sshKey, TestRepository } from '../../fixtures/git.ts';
import { check } from './helpers.ts';

const [ann, bob] = [sshKey('ann'), sshKey('bob', { type: 'ecdsa' })];
const trust = [ann.line() + bob.line()];
const git = new TestRepository();
const first = git.commitTree({ signer: ann });
const side = git.commitTree({ files: { 'a.pem': 'x' }, parents: [first], ref: 'refs/heads/side' });
const merge = git.commitTree({ signer: ann, files: { 'a.pem': 'x' }, parents: [first, side], ref: 'refs/heads/main' });
git.tag('v1', { signer: ann });
const byBob = git.tag('v2', { signer: bob, email: ann.email });
git.tag('plain');

test('a merge answers for the files that it brings in, where the merged commits do not count', async () => {
  const broke = async (require) =>
    (await check(git, { prevent_secrets: true }, { trust, require })).broke('prevent_secrets');
  expect(await broke('commits')).toEqual([side]);
  expect(await broke('merges')).toEqual([merge]);
});

test.each([{ allowed_algorithms: ['ed25519'] }, { signer_must_be_committer: true }])(
  '%j judges a tag',
  async (rules) => {
    const [rule] = Object.keys(rules);
    expect((await check(git, rules, { trust, require: 'tag', refs: ['v1'] })).result).toBe('pass');
    expect((await check(git, rules, { trust, require: 'tag', refs: ['v2'] })).broke(rule)).toEqual([byBob]);
    expect((await check(git, rules, { trust })).broke(rule)).toEqual([side, byBob]);
  },
);

test.each([
  [{ reject_unsigned_commits: true }, 'tag', ['v1']],
  [{ commit_message_regex: 'x' }, 'tip', ['v1']],
  [{ max_file_size: 1 }, 'tag', ['v1']],
  [{ prevent_secrets: true }, 'tip', []],
  [{ branch_name_regex: '^x' }, 'merges', []],
])('%j is not evaluated at the level %s', async (rules, require, refs) => {
  const { result, unevaluated } = await check(git, rules, { trust, require, refs });
  expect(unevaluated).toEqual([expect.stringContaining(Object.keys(rules)[0])]);
  expect(result).toBe('fail');
});
