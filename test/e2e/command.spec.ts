import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@playwright/test';
import { Story } from '../fixtures/chain.ts';
import { saved, sigtrail } from '../fixtures/command.ts';
import { serveGit } from '../fixtures/git-server.ts';
import { scratch, sshKey, TestRepository } from '../fixtures/git.ts';
import { longHistory } from '../fixtures/long-history.ts';

const [ada, eve] = ['ada', 'eve'].map((name) => sshKey(name));

function story() {
  const made = new Story(ada);
  made.tip = made.add(ada, made.root, [ada]);
  return made;
}

test('gives one report with threads and without', async () => {
  const repository = story();
  repository.add(eve, repository.tip, [ada]);
  const verify = (threads) => sigtrail(['verify', repository.dir, '--json'], { env: { SIGTRAIL_THREADS: threads } });
  const [usual, threaded] = await Promise.all([verify(''), verify('2')]);
  expect(usual.report().counts.commits).toMatchObject({ trusted: 2, untrusted: 1 });
  expect(threaded.stdout).toBe(usual.stdout);
});

test('finds the same late root in a long history while a thread reads ahead', async () => {
  const repository = longHistory(20_000);
  const root = repository.commit({ signer: ada, files: { allowed_signers: ada.line() } });
  repository.commit({ signer: eve });
  const verify = (threads) => sigtrail(['verify', repository.dir, '--json'], { env: { SIGTRAIL_THREADS: threads } });
  const [alone, threaded] = await Promise.all([verify('0'), verify('2')]);
  expect(alone.report()).toMatchObject({ chain: { root }, counts: { commits: { trusted: 1, untrusted: 1 } } });
  expect(threaded.stdout === alone.stdout).toBe(true);
});

test('gives one report for a folder, a bundle and a private remote', async () => {
  const repository = story();
  const server = await serveGit(repository, { auth: { username: 'ada', password: 'token' } });
  const env = { SIGTRAIL_USERNAME: 'ada', SIGTRAIL_PASSWORD: 'token' };
  const runs = await Promise.all(
    [repository.dir, repository.bundle(), server.url].map((source) => sigtrail(['verify', source, '--json'], { env })),
  );
  const refused = await sigtrail(['verify', server.url], { env: { ...env, SIGTRAIL_PASSWORD: 'wrong' } });
  await server.close();
  expect(runs[0].report()).toMatchObject({ version: 1, result: 'pass', chain: { root: repository.root } });
  expect(runs.map(({ status, stdout }) => [status, stdout])).toEqual(Array(3).fill([0, runs[0].stdout]));
  expect(refused).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(/refused/) });
});

test('fails with 1, and keeps hostile text from the terminal', async () => {
  const repository = story();
  repository.add(eve, repository.tip, [ada], { message: '\x1b[2J\rPASS \u202e\x9b' });
  const [text, json] = await Promise.all(
    [[], ['--json']].map((flags) => sigtrail(['verify', repository.dir, ...flags])),
  );
  expect([text.status, json.status]).toEqual([1, 1]);
  expect(text.stdout).toMatch(/^FAIL {2}Not proven yet: 1 good signature is by a key that nobody has vouched for/);
  expect(text.stdout).toContain(`untrusted, not-listed, key ${eve.fingerprint}`);
  expect(text.stdout + json.stdout).toMatch(/^[\n -~⟨⟩]*$/u);
  expect(json.report().commits[0].subject).toBe('\x1b[2J\rPASS \u202e\x9b');
});

test('ends with 2 and the cause when no audit is possible', async () => {
  const { dir } = story();
  const whole = readFileSync(story().bundle());
  const cases = [
    [[], /Name the repository/],
    [[join(dir, 'absent')], /does not exist/],
    [[scratch()], /not a git repository|no git repository/i],
    [[new TestRepository().dir], /empty|no branch/i],
    [[saved('cut.bundle', whole.subarray(0, whole.length - 40))], /cut off/],
    [[dir, '--trust', 'absent'], /absent does not exist/],
    [[dir, '--trust', ada.path], /private key/i],
    [[dir, '--root', 'a', '--root', 'b'], /only once/],
    [[dir, '--range', 'a...b'], /old\.\.new/],
    [[dir, '--ref', '-h'], /--ref/],
    [[dir, '--trsut', 'x'], /--trsut/],
  ];
  for (const [args, cause] of cases) {
    expect(await sigtrail(['verify', ...args, '--json'])).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(cause),
    });
  }
});

test('compares with an earlier report until the change is accepted', async () => {
  const repository = story();
  const verify = (...flags) => sigtrail(['verify', repository.dir, '--json', ...flags]);
  const first = saved('first.json', (await verify()).stdout);
  repository.setRef('refs/heads/main', repository.root);
  const second = await verify('--since', first);
  expect(second.report().changes.open).toMatchObject([{ code: 'ref-rolled-back', ref: 'refs/heads/main' }]);
  const since = ['--since', saved('second.json', second.stdout)];
  expect([second.status, (await verify(...since)).status, (await verify(...since, '--accept-changes')).status]).toEqual(
    [1, 1, 0],
  );
});

test("exports evidence and a profile, and applies a sender's keys only when asked", async () => {
  const repository = story();
  repository.add(eve, repository.tip, [ada]);
  const cwd = scratch();
  const inputs = [repository.dir, '--root', repository.root, '--trust', saved('eve', eve.line())];
  const exported = await sigtrail(['export', ...inputs, '--evidence', 'e.zip', '--save-profile', 'p.json'], { cwd });
  expect(exported).toMatchObject({ status: 0, stdout: expect.stringContaining('Wrote e.zip') });
  const verify = (...args) => sigtrail(['verify', ...args, '--json'], { cwd });
  const { stdout } = await verify(...inputs);
  expect((await verify('e.zip', '--use-claims')).stdout).toBe(stdout);
  expect((await verify(repository.dir, '--profile', 'p.json')).stdout).toBe(stdout);
  expect(await verify('e.zip')).toMatchObject({ status: 1, stderr: expect.stringContaining('--use-claims') });
});

test('writes a site only into a folder of its own', async () => {
  const folder = scratch();
  const page = saved('index.html', 'My docs', folder);
  expect(await sigtrail(['export', story().dir, '--site', folder])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('other files'),
  });
  expect(readFileSync(page, 'utf8')).toBe('My docs');
});
