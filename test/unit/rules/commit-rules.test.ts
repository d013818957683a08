import { describe, expect, test } from 'vitest';
import { sshKey, TestRepository } from '../../fixtures/git.ts';
import { check, member } from './helpers.ts';

const [alice, bob] = [sshKey('alice'), sshKey('bob')];

async function rejected(rule, value, messages) {
  const repository = new TestRepository();
  const oids = messages.map((message) => repository.commit({ message }));
  return (await check(repository, { [rule]: value })).broke(rule).map((oid) => messages[oids.indexOf(oid)]);
}

describe('messages', () => {
  test('a required pattern may match any line, and minds case', async () => {
    const messages = ['Fix\n\nJIRA-1\nmore\n', 'Fix JIRA-1\n', 'jira-1\n', ''];
    expect(await rejected('commit_message_regex', '^JIRA-[[:digit:]]+$', messages)).toEqual(messages.slice(1));
  });

  test('(?-m) turns multiline mode off', async () => {
    expect(await rejected('commit_message_regex', '(?-m)^fix', ['fix\n', 'a\nfix\n'])).toEqual(['a\nfix\n']);
  });

  test('a forbidden pattern does not see the final line end', async () => {
    expect(await rejected('commit_message_negative_regex', '^$', ['One\n', 'One\n\nTwo\n'])).toEqual(['One\n\nTwo\n']);
  });

  test('a pattern that is fatal to a backtracking engine', async () => {
    const messages = [`${'a'.repeat(50_000)}!\n`, 'aaa\n'];
    expect(await rejected('commit_message_negative_regex', '^(a+)+$', messages)).toEqual(['aaa\n']);
  });

  test('a sign-off is a line with a name and an email', async () => {
    const kept = ['A\n\nSigned-off-by: Al <al@example.com>\n', 'A\r\n\r\nSigned-off-by: Al <al@example.com>\r\n'];
    const broken = ['A\n', 'A\n\nSigned-off-by: Al\n', 'A\n\nNot Signed-off-by: Al <al@example.com>\n'];
    expect(await rejected('reject_non_dco_commits', true, [...kept, ...broken])).toEqual(broken);
  });
});

describe('users', () => {
  const repository = new TestRepository();
  const authoredBy = (signer, name, email) => ({ ...signer, env: { GIT_AUTHOR_NAME: name, GIT_AUTHOR_EMAIL: email } });
  const own = repository.commit({ signer: alice, email: 'Alice@example.com' });
  const patch = repository.commit({ signer: authoredBy(alice, 'Guest', 'guest@example.org') });
  const stranger = repository.commit({ name: 'Eve', email: 'eve@example.org' });
  const posing = repository.commit({ signer: bob, name: 'alice', email: alice.email });
  const nickname = repository.commit({ signer: alice, name: 'Al' });
  const applied = repository.commit({ signer: authoredBy(alice, 'alice', alice.email), email: 'eve@example.org' });
  const people = [member(alice), member(bob)];

  test.each([
    ['author_email_regex', '@example\\.com$', [patch, stranger, applied]],
    ['member_check', true, [patch, stranger, applied]],
    ['commit_committer_check', true, [stranger, posing, applied]],
    ['commit_committer_name_check', true, [stranger, posing, nickname]],
  ])('%s', async (rule, value, expected) => {
    const { broke, unevaluated } = await check(repository, { [rule]: value, people });
    expect(broke(rule)).toEqual(expected);
    expect(broke(rule)).not.toContain(own);
    expect(unevaluated).toEqual([]);
  });

  test('without people, each user check is one error', async () => {
    const rules = { member_check: true, commit_committer_check: true, commit_committer_name_check: true };
    const { unevaluated } = await check(repository, rules);
    expect(unevaluated).toEqual(Object.keys(rules).map((rule) => expect.stringMatching(`${rule}.*list of people`)));
  });

  test('a letter that only folds to ASCII is another letter', async () => {
    const lookalike = new TestRepository();
    const oid = lookalike.commit({ email: '\u212Aim@example.com' });
    const rules = { member_check: true, people: [{ name: 'Kim', emails: ['kim@example.com'] }] };
    expect((await check(lookalike, rules)).broke('member_check')).toEqual([oid]);
  });
});

describe('refs', () => {
  test('branch names, local and remote-tracking', async () => {
    const repository = new TestRepository();
    const oid = repository.commit();
    const kept = ['heads/ok-1', 'remotes/origin/ok-2', 'remotes/origin/main', 'remotes/origin/HEAD', 'tags/scratch'];
    const broken = [`heads/${'ab'.repeat(20)}`, 'heads/origin/ok', 'heads/scratch', 'remotes/ok/scratch'];
    for (const ref of [...kept, ...broken]) repository.setRef(`refs/${ref}`, oid);
    const { broke } = await check(repository.bundle(), { branch_name_regex: '^(ok|ab)' });
    expect(broke('branch_name_regex')).toEqual(broken.map((ref) => `refs/${ref}`));
  });

  test('a deleted tag shows against an earlier audit, and only then', async () => {
    const repository = new TestRepository();
    repository.commit();
    repository.git(['branch', 'topic']);
    for (const name of ['v1', 'v2']) repository.tag(name);
    const rules = { deny_delete_tag: true };
    const first = await check(repository, rules);
    expect(first.unevaluated).toEqual([expect.stringContaining('earlier audit')]);

    const options = { memory: { baseline: first.audit.baseline, open: [] } };
    repository.git(['branch', '-D', 'topic']);
    expect((await check(repository, rules, { options })).errors).toEqual([]);
    repository.git(['tag', '-d', 'v1']);
    expect((await check(repository, rules, { options })).broke('deny_delete_tag')).toEqual(['refs/tags/v1']);
  });
});

describe('the result', () => {
  const repository = new TestRepository();
  repository.commit({ message: 'Before the root\n' });
  const root = repository.commit({ message: 'The root\n', signer: alice, files: { allowed_signers: alice.line() } });
  const last = repository.commit({ message: 'JIRA-1\n', signer: alice });
  const pinned = { root, noChain: false };

  test('rules skip a pinned root and its ancestors', async () => {
    expect((await check(repository, { commit_message_regex: 'JIRA' }, pinned)).result).toBe('pass');
  });

  test('a breach fails the audit and leaves the verdict', async () => {
    const { result, verdict } = await check(repository, { commit_message_regex: 'TICKET' }, pinned);
    expect([result, verdict(last)]).toEqual(['fail', 'trusted']);
  });

  test('a bad pattern fails the audit, and the other rules go on', async () => {
    const rules = { commit_message_regex: '(?!WIP)', reject_non_dco_commits: true };
    const { unevaluated, errors } = await check(repository, rules, pinned);
    expect(errors).toEqual(['rule-not-evaluated', 'rule:reject_non_dco_commits']);
    expect(unevaluated[0]).toMatch(/commit_message_regex.*no lookahead/);
  });
});
