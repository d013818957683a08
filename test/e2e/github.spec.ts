import { CHROMIUM_ARGS, findChromium, findHeadlessShell } from '../../scripts/chromium.ts';
import { sigtrail } from '../fixtures/command.ts';
import { sshKey, TestRepository } from '../fixtures/git.ts';
import { serveGithub } from '../fixtures/github-api.ts';
import { pgpKey, stopGpg } from '../fixtures/openpgp.ts';
import {
  expect,
  expectAccessible,
  goToObject,
  openApp,
  test,
  waitForFailure,
  waitForReport,
} from '../fixtures/page.ts';

// Public hosts are answered from the stand-in. Should a request slip past that, it finds no host.
const LOOPBACK_ONLY = ['--no-proxy-server', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'];
test.use({
  launchOptions: { executablePath: findHeadlessShell() ?? findChromium(), args: [...CHROMIUM_ARGS, ...LOOPBACK_ONLY] },
});

let ada, bob, repository, tag, github, hosts;

test.beforeAll(() => {
  [ada, bob, repository] = [pgpKey('ada'), sshKey('bob'), new TestRepository()];
  for (let at = 0; at < 7; at++) repository.commit({ signer: bob, files: { note: `${at}` } });
  repository.commit({ signer: ada, files: { KEYS: ada.armored() } });
  tag = repository.tag('v1.0', { signer: ada });
  repository.commit({ signer: bob, files: { note: 'Next' } });
});
test.afterAll(stopGpg);

test.beforeEach(async ({ context }) => {
  github = await serveGithub(repository, { pageSize: 4, logins: { [ada.email]: 'ada' }, gpgKeys: { ada: [] } });
  hosts = [];
  await context.route(/^https:/, async (route) => {
    const { host, pathname, search } = new URL(route.request().url());
    hosts.push(host);
    const cors = { 'access-control-allow-origin': '*' };
    if (host === 'keys.openpgp.org') return route.fulfill({ body: ada.armored(), headers: cors });
    const answer = await fetch(github.api + pathname + search).catch(() => null);
    if (!answer) return route.abort();
    return route.fulfill({
      status: answer.status,
      headers: Object.fromEntries(answer.headers),
      body: await answer.text(),
    });
  });
});
test.afterEach(() => github.close());

const press = (page, name) => page.getByRole('button', { name }).click();
const ofBundle = async (...flags) => (await sigtrail(['verify', repository.bundle(), '--json', ...flags])).report();
const linkTo = (app, more) =>
  `${app.url}?${new URLSearchParams({ source: github.url, 'github-api': github.api, ...more })}`;

test('an address and a fingerprint verify a release, and again offline', async ({ page, app }) => {
  await openApp(page, app.url);
  await page.getByLabel('Repository address').fill('https://github.com/owner/project');
  await expect(page.getByText('read through GitHub’s API at api.github.com')).toBeVisible();
  await page.getByLabel('Fingerprint of the signer').fill(ada.fingerprint);
  expect(hosts).toEqual([]);
  const both = await waitForReport(page, () => press(page, 'Clone and audit'));
  const flags = ['--require', 'tip', '--trust-key', ada.fingerprint];
  expect(both).toEqual(await ofBundle(...flags, '--ref', 'main', '--ref', 'v1.0'));
  await expect(page.getByRole('list', { name: 'What was checked' })).toContainText(
    /Tip of main\s*untrusted.*Release v1.0\s*trusted/s,
  );
  await expect(page.getByText(/Check the whole history: about \d+ requests/)).toBeVisible();
  await expectAccessible(page);

  expect((await waitForReport(page, () => press(page, 'Check only this Release v1.0'))).result).toBe('pass');
  expect(github.requests.length).toBeLessThanOrEqual(15);
  expect(new Set(hosts)).toEqual(new Set(['api.github.com']));
  await github.close();
  await page.reload();
  expect((await waitForReport(page)).result).toBe('pass');
});

test('a spent allowance fails and says so, and a token goes on without being stored', async ({
  page,
  app,
  context,
}) => {
  const keys = [ada.fingerprint, bob.fingerprint];
  github.options.allowance = 0;
  await openApp(
    page,
    `${linkTo(app, { require: 'commits', 'trust-key': keys[0] })}&trust-key=${encodeURIComponent(keys[1])}`,
  );
  expect((await waitForFailure(page)).code).toBe('allowance-spent');
  await expect(page.getByLabel('Token')).toBeVisible();

  github.options.allowance = 9;
  expect((await waitForReport(page, () => press(page, 'Try again'))).result).toBe('fail');
  await expect(page.getByText('returns at 2040-01-01 12:00:00 UTC').first()).toBeVisible();
  await expectAccessible(page);
  await page.getByLabel('Token').fill(github.options.token);
  const report = await waitForReport(page, () => press(page, 'Go on with this token'));
  expect(report).toEqual(await ofBundle(...keys.flatMap((key) => ['--trust-key', key])));
  expect(report.result).toBe('pass');
  const stored = JSON.stringify(await context.storageState({ indexedDB: true }));
  expect(stored).toContain(github.url);
  expect(stored + page.url()).not.toContain(github.options.token);
});

test('a key is looked up only at the press of a button, and is known, not trusted', async ({ page, app }) => {
  await openApp(page, linkTo(app, { source: `${github.url}/releases/tag/v1.0`, 'no-chain': '' }));
  expect((await waitForReport(page)).tags).toMatchObject([{ reason: 'no-key' }]);
  await goToObject(page, tag);
  await expect(page.getByRole('button', { name: 'Ask keys.openpgp.org' })).toBeVisible();
  expect([hosts, github.requests.filter(({ path }) => path.startsWith('/users'))]).toEqual([[], []]);

  await press(page, `Ask ${new URL(github.api).host}`);
  await expect(page.getByText('The account ada shows no OpenPGP key')).toBeVisible();
  const report = await waitForReport(page, () => press(page, 'Ask keys.openpgp.org'));
  expect(report).toMatchObject({ result: 'fail', tags: [{ reason: 'not-listed', key: ada.fingerprint }] });
  await expect(page.getByText('known, not trusted')).toBeVisible();
});
