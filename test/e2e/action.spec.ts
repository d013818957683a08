import { expect, test } from '@playwright/test';
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { COMMAND } from '../fixtures/command.ts';
import { run, scratch, sshKey, TestRepository, TOOL_ENV } from '../fixtures/git.ts';

const [alice, mallory] = ['alice', 'mallory'].map((name) => sshKey(name));
const origin = new TestRepository();
const files = { '.allowed_signers': alice.line(), 'ci/keys': alice.line() };
const root = origin.commit({ signer: alice, files });
const main = origin.commit({ signer: alice });

/** What a hosted runner has: one commit, detached, fetched under `local`. */
function checkOut(oid, local) {
  const cwd = scratch();
  const git = (...args) => run('git', args, { cwd });
  git('init', '-q');
  git('remote', 'add', 'origin', `file://${origin.dir}`);
  git('fetch', '-q', '--no-tags', '--depth=1', 'origin', `+${oid}:${local}`);
  git('checkout', '-q', '--detach', oid);
  return cwd;
}

/** Runs the last step of action.yml, with the environment that its own text gives. */
function action(cwd, inputs, context, env) {
  const values = { 'github.event.repository.default_branch': 'main', ...context };
  for (const [name, value] of Object.entries(inputs)) values[`inputs.${name}`] = value;
  const step = readFileSync('action.yml', 'utf8').split('- name: Verify')[1];
  const given = [...step.matchAll(/^ +(\w+): \$\{\{ (\S+) }}$/gm)].map(([, name, from]) => [name, values[from] ?? '']);
  const runner = { ...TOOL_ENV, GITHUB_ACTION_PATH: resolve('.'), SIGTRAIL_COMMAND: COMMAND, ...env };
  const options = { cwd, env: { ...runner, ...Object.fromEntries(given) }, encoding: 'utf8' };
  const { status, stdout, stderr } = spawnSync('bash', ['-c', /run: (.*)/.exec(step)[1]], options);
  return { status, output: stdout + stderr };
}

/** A fork's tip is on no branch of the repository, and what is checked out is an unsigned trial merge. */
function pullRequest(number, signer, changed = {}) {
  const tree = { ...files, ...changed };
  const tip = origin.commitTree({ signer, parents: [main], files: tree, ref: `refs/pull/${number}/head` });
  const merge = origin.commitTree({ parents: [main, tip], files: tree, ref: `refs/pull/${number}/merge` });
  const cwd = checkOut(merge, `refs/remotes/pull/${number}/merge`);
  const context = { 'github.event.pull_request.number': `${number}`, 'github.event.pull_request.head.sha': tip };
  const env = { GITHUB_BASE_REF: 'main', GITHUB_REF: `refs/pull/${number}/merge`, GITHUB_SHA: merge };
  return { tip, cwd, verify: (inputs) => action(cwd, inputs, context, env) };
}

test("a fork's pull request passes by the root or a fingerprint, and needs one of them", () => {
  const { verify } = pullRequest(1, alice);
  expect(verify({ root })).toMatchObject({ status: 0 });
  const atTip = { 'trust-key': `${alice.fingerprint}\n`, require: 'tip', 'accept-clean-merges': 'true' };
  expect(verify(atTip)).toMatchObject({ status: 0 });
  expect(verify({ root: '' })).toMatchObject({ status: 2, output: expect.stringContaining('from a fork') });
});

test('a pull request cannot supply the keys that judge it', () => {
  const { tip, cwd, verify } = pullRequest(2, mallory, { 'ci/keys': mallory.line() });
  const { status, output } = verify({ root, trust: 'ci/keys', sarif: 'out.sarif' });
  expect(status).toBe(1);
  expect(output).toMatch(new RegExp(`::stop-commands::(\\S+)\n[^]*${tip.slice(0, 10)}[^]*::\\1::`));
  expect(JSON.parse(readFileSync(join(cwd, 'out.sarif'))).runs[0].results[0].properties.oid).toBe(tip);
  expect(verify({ root, trust: join(cwd, 'ci/keys') }).status).toBe(2);
});

test('a pushed tag is judged as it was signed, though the checkout made it lightweight', () => {
  origin.tag('v1', { signer: alice });
  const cwd = checkOut(main, 'refs/tags/v1');
  const verify = (more) =>
    action(cwd, { root, require: 'tag', ...more }, {}, { GITHUB_REF: 'refs/tags/v1', GITHUB_SHA: main });
  expect(verify({})).toMatchObject({ status: 0 });
  expect(verify({ 'min-signers': '2' })).toMatchObject({ status: 1 });
});

test('a push to the default branch is judged by the files from before it', () => {
  const pushed = origin.commit({ signer: mallory, files: { 'ci/keys': mallory.line() } });
  const cwd = checkOut(pushed, 'refs/remotes/origin/main');
  const env = { GITHUB_REF: 'refs/heads/main', GITHUB_SHA: pushed };
  const outcome = action(cwd, { root, trust: 'ci/keys' }, { 'github.event.before': main }, env);
  origin.git(['reset', '-q', '--hard', main]);
  expect(outcome).toMatchObject({ status: 1, output: expect.stringContaining(pushed.slice(0, 10)) });
});
