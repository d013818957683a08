import { expect, test } from '@playwright/test';
import { spawnSync } from 'node:child_process';
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run, scratch, sshKey, TestRepository, TOOL_ENV } from '../fixtures/git.ts';
import { DIST } from '../fixtures/static-server.ts';

const [alice, bob, mallory] = ['alice', 'bob', 'mallory'].map((name) => sshKey(name));
const RULES = { branch_name_regex: '^topic/', deny_delete_tag: true, prevent_secrets: true };

/** A bare repository with the documented hook, and a clone-to-be whose first commit lists Alice. */
function setUp({ pin = true, config = {} } = {}) {
  const local = new TestRepository();
  const root = local.commit({ signer: alice, files: { '.allowed_signers': alice.line() } });
  const dir = join(scratch(), 'a server.git');
  run('git', ['init', '-q', '--bare', '-b', 'main', dir]);
  copyFileSync('docs/examples/pre-receive', join(dir, 'hooks/pre-receive'));
  const command = join(dir, 'sigtrail');
  writeFileSync(command, `#!/bin/sh\nexec node '${DIST}/node/sigtrail.js' "$@"\n`, { mode: 0o755 });
  writeFileSync(join(dir, 'rules.json'), JSON.stringify(RULES));
  const git = (...args) => run('git', args, { cwd: dir }).toString().trim();
  const settings = { 'sigtrail.command': command, 'sigtrail.rules': join(dir, 'rules.json'), ...config };
  if (pin) settings['sigtrail.root'] = root;
  for (const [key, value] of Object.entries(settings)) git('config', key, value);

  const push = (...refs) =>
    spawnSync('git', ['push', dir, ...refs], { cwd: local.dir, env: TOOL_ENV, encoding: 'utf8' });
  const refs = () => git('for-each-ref', '--format=%(refname)').split('\n').filter(Boolean);
  return {
    ...{ local, root, git, refs },
    accepts(...pushed) {
      const { status, stderr } = push(...pushed);
      expect(stderr).toContain('sigtrail: checking');
      expect(status, stderr).toBe(0);
      return stderr;
    },
    /** Returns what the pusher is told. */
    rejects(...pushed) {
      const before = git('for-each-ref');
      const { stderr } = push(...pushed);
      expect(stderr).toContain('pre-receive hook declined');
      expect(git('for-each-ref')).toBe(before);
      return stderr;
    },
  };
}

test('a first push into an empty repository, then updates', () => {
  const { local, git, accepts, rejects } = setUp();
  accepts('main');
  local.commit({ signer: alice, files: { '.allowed_signers': alice.line() + bob.line() } });
  const byBob = local.commit({ signer: bob });
  accepts('main');
  expect(git('rev-parse', 'main')).toBe(byBob);

  const takeover = local.commit({ signer: mallory, files: { '.allowed_signers': mallory.line() } });
  expect(rejects('main')).toContain(takeover.slice(0, 10));
  expect(() => git('cat-file', '-e', takeover)).toThrow();
});

test('a first push of another history is refused', () => {
  const { local, rejects } = setUp();
  local.commitTree({ signer: mallory, files: { '.allowed_signers': mallory.line() }, ref: 'refs/heads/main' });
  expect(rejects('main')).toContain('root-mismatch');
});

test('a push that arrives as a pack', () => {
  const { local, accepts, rejects } = setUp({ config: { 'receive.unpackLimit': '1' } });
  const text = (end) => `${'a line of text\n'.repeat(200)}${end}`;
  local.commit({ signer: alice, files: { notes: text('one') } });
  accepts('main');
  local.commit({ signer: alice, files: { notes: text('two') } });
  accepts('main');
  local.commit({ signer: alice, files: { 'deploy/id_rsa': text('three') } });
  expect(rejects('main')).toContain('deploy/id_rsa');
});

test('a new branch answers for its own commits and its name, and can be deleted', () => {
  const { local, root, git, refs, accepts, rejects } = setUp();
  local.commit({ message: 'From before the hook' });
  git('fetch', '-q', local.dir, 'main:main');
  local.commit({ signer: alice });
  accepts('main:refs/heads/topic/one');
  expect(rejects('main:refs/heads/scratch')).toContain('rule:branch_name_regex');
  const unsigned = local.commitTree({ parents: [root], files: { '.allowed_signers': alice.line() } });
  expect(rejects(`${unsigned}:refs/heads/topic/two`)).toContain(unsigned.slice(0, 10));
  accepts(':topic/one');
  expect(refs()).toEqual(['refs/heads/main']);
});

test('a branch with a root of its own cannot vouch for itself', () => {
  const { local, accepts, rejects } = setUp();
  accepts('main');
  const orphan = local.commitTree({ signer: mallory, files: { '.allowed_signers': mallory.line() } });
  expect(rejects(`${orphan}:refs/heads/topic/mine`)).toContain(orphan.slice(0, 10));
});

test('tags are verified, and stay', () => {
  const { local, refs, accepts, rejects } = setUp();
  local.commit({ signer: alice });
  accepts('main');
  local.tag('v1', { signer: alice });
  accepts('v1');
  local.tag('v2', { signer: mallory });
  expect(rejects('v2')).toContain('v2');
  expect(rejects(':refs/tags/v1')).toContain('rule:deny_delete_tag');
  expect(refs()).toEqual(['refs/heads/main', 'refs/tags/v1']);
});

test('several refs pass or fail together', () => {
  const { local, refs, accepts, rejects } = setUp();
  accepts('main');
  local.commit({ signer: alice, files: { '.allowed_signers': alice.line() + bob.line() } });
  local.commit({ signer: bob });
  local.tag('v1', { signer: bob });
  rejects('main:refs/heads/a-bad-name', 'main', 'v1');
  accepts('main:refs/heads/topic/good', 'main', 'v1');
  expect(refs()).toEqual(['refs/heads/main', 'refs/heads/topic/good', 'refs/tags/v1']);
});

test('a first push of several refs into an empty repository', () => {
  const { local, refs, accepts } = setUp();
  local.commit({ signer: alice });
  local.tag('v1', { signer: alice });
  accepts('main', 'v1', 'main:refs/heads/topic/one');
  expect(refs()).toHaveLength(3);
});

test('trusted keys serve instead of a root', () => {
  const keys = join(scratch(), 'trusted keys');
  writeFileSync(keys, alice.line());
  setUp({ pin: false, config: { 'sigtrail.trust': keys } }).accepts('main');
});

test('a fingerprint serves too, and the level and its options are passed on', () => {
  const config = { 'sigtrail.trust-key': alice.fingerprint, 'sigtrail.require': 'tag' };
  const { local, git, accepts, rejects } = setUp({ pin: false, config });
  git('config', '--unset', 'sigtrail.rules');
  local.tag('v1', { signer: alice });
  accepts('v1');
  git('config', 'sigtrail.min-signers', '2');
  expect(rejects('main')).toContain('requirement-not-met');
});

test('at the level merges, a merge vouches for a side commit, and a push may not name one', () => {
  const { local, root, git, accepts, rejects } = setUp({ config: { 'sigtrail.require': 'merges' } });
  const files = { '.allowed_signers': alice.line() };
  const side = local.commitTree({ parents: [root], files });
  const merge = local.commitTree({ signer: alice, parents: [root, side], files, ref: 'refs/heads/main' });
  accepts('main');
  const onSide = local.commitTree({ signer: alice, parents: [side], files });
  for (const push of [`${side}:refs/heads/topic/side`, `${onSide}:refs/heads/topic/side`, `+${side}:main`]) {
    expect(rejects(push)).toContain(side.slice(0, 10));
  }

  const topic = local.commitTree({ signer: alice, parents: [merge], files, message: 'A topic' });
  local.commitTree({ parents: [merge, topic], files, ref: 'refs/heads/main' });
  rejects('main');
  git('config', 'sigtrail.accept-clean-merges', 'yes');
  accepts('main');
});

test('notes pass with a warning, and a tag by a removed key does not', () => {
  const { local, accepts, rejects } = setUp();
  const withBob = local.commit({ signer: alice, files: { '.allowed_signers': alice.line() + bob.line() } });
  local.commit({ signer: alice, files: { '.allowed_signers': alice.line() } });
  accepts('main');
  local.as({}, ['notes', 'add', '-m', 'Reviewed']);
  expect(accepts('refs/notes/commits')).toContain('refs/notes/commits is no branch, tag or shiplog ref');
  local.tag('v1', { signer: bob, target: withBob });
  expect(rejects('v1')).toContain('signer-since-removed');
});

test('a hook that cannot audit refuses', () => {
  expect(setUp({ pin: false }).rejects('main')).toContain('set sigtrail.root');
  expect(setUp({ config: { 'sigtrail.rules': 'absent.json' } }).rejects('main')).toContain('absent.json');
});

test('the command of the CI job judges only what a request brings', () => {
  const origin = new TestRepository();
  const root = origin.commit({ signer: alice, files: { '.allowed_signers': alice.line() } });
  origin.commit({ message: 'Already on the target branch' });
  origin.git(['switch', '-qc', 'request']);
  const good = origin.commit({ signer: alice });
  const bad = origin.commit({ signer: mallory, files: { '.allowed_signers': mallory.line() } });
  const cwd = scratch();
  run('git', ['clone', '-q', origin.dir, cwd]);
  run('git', ['switch', '-q', '--detach'], { cwd });
  const verify = (tip) => {
    const target = 'refs/remotes/origin/main';
    const flags = ['--root', root, '--ref', target, '--range', `${target}..${tip}`, '--json'];
    const { status, stdout } = spawnSync('node', [`${DIST}/node/sigtrail.js`, 'verify', '.', ...flags], { cwd });
    return [status, JSON.parse(stdout).commits.length];
  };
  expect([verify(good), verify(bad)]).toEqual([
    [0, 1],
    [1, 2],
  ]);
});
