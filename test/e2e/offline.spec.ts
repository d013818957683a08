import { appendFileSync, cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Story } from '../fixtures/chain.ts';
import { sigtrail } from '../fixtures/command.ts';
import { serveGit } from '../fixtures/git-server.ts';
import { run, scratch, sshKey } from '../fixtures/git.ts';
import { MANY_SIGNED, manySigned } from '../fixtures/long-history.ts';
import {
  expect,
  goToStart,
  goToTab,
  importBundle,
  openApp,
  startClone,
  test,
  waitForReport,
} from '../fixtures/page.ts';
import { DIST, serveFolders } from '../fixtures/static-server.ts';

test.use({ serviceWorkers: 'allow' });

const ada = sshKey('ada');
const TABS = ['Commits', 'Tags', 'Signers', 'Chain', 'Journal', 'Keys', 'Rules', 'Scope', 'Export'];

function story() {
  const made = new Story(ada);
  made.add(ada, made.root, [ada]);
  return made;
}

const installed = (page) => page.waitForFunction(() => navigator.serviceWorker.controller?.state === 'activated');

/** The example has all three signature formats, and its tabs have a lazy chunk each. */
async function tourExample(page) {
  await goToStart(page);
  const report = await waitForReport(page, () => page.getByRole('link', { name: 'See an example' }).click());
  expect(report.result).toBe('pass');
  expect(new Set(report.commits.filter(({ verdict }) => verdict === 'trusted').map(({ format }) => format))).toEqual(
    new Set(['ssh', 'openpgp', 'x509']),
  );
  for (const tab of TABS) {
    await goToTab(page, tab);
    await expect(page.getByRole('main').getByRole('heading', { level: 2 }).first()).toContainText(
      new RegExp(tab.replace(/s$/, ''), 'i'),
    );
  }
}

test('clones, goes offline, reloads, and audits again', async ({ page, context, app }) => {
  const remote = await serveGit(story());
  await openApp(page, app.url);
  const online = await waitForReport(page, () => startClone(page, remote.url));
  await installed(page);
  await Promise.all([remote.close(), app.close(), context.setOffline(true)]);

  await page.reload();
  const offline = await waitForReport(page);
  expect(online.result).toBe('pass');
  expect({ ...offline, changes: null }).toEqual(online);
  await tourExample(page);
});

test('is installable after the audit that a link asks for, even one that fails', async ({ page, context, app }) => {
  await page.goto(`${app.url}?source=absent.bundle`);
  await expect(page.getByRole('heading', { name: 'No audit was possible' })).toBeVisible();
  const { data } = await (await context.newCDPSession(page)).send('Page.getAppManifest');
  expect(JSON.parse(data).display).toBe('standalone');
});

test('is installable, and opens the bundles that the system hands it', async ({ page, context, app }) => {
  await page.addInitScript(() =>
    Object.defineProperty(window, 'launchQueue', { value: { setConsumer: (consume) => (window.launch = consume) } }),
  );
  await openApp(page, app.url);
  const { errors, data } = await (await context.newCDPSession(page)).send('Page.getAppManifest');
  expect(errors).toEqual([]);
  expect(JSON.parse(data)).toMatchObject({
    display: 'standalone',
    icons: expect.arrayContaining([expect.objectContaining({ sizes: '512x512' })]),
  });
  expect(Object.values(JSON.parse(data).file_handlers[0].accept).flat()).toContain('.bundle');
  const launch = (bytes) =>
    window.launch({ files: [{ getFile: async () => new File([new Uint8Array(bytes)], 'given.bundle') }] });
  const report = await waitForReport(page, () => page.evaluate(launch, [...readFileSync(story().bundle())]));
  expect(report.result).toBe('pass');
});

test('offers an update, waits for other tabs, and keeps the store', async ({ page, context }) => {
  const folder = scratch();
  cpSync(join(DIST, 'app'), folder, { recursive: true });
  const host = await serveFolders({ '/': folder });
  await openApp(page, `${host.origin}/`);
  const before = await importBundle(page, story().bundle());
  await installed(page);
  const other = await context.newPage();
  await other.goto(`${host.origin}/`);

  appendFileSync(join(folder, 'service.js'), '\n// The next release.\n');
  await page.evaluate(async () => void (await (await navigator.serviceWorker.ready).update()));
  const update = page.getByRole('button', { name: 'Update and reload' });
  await update.click();
  await expect(page.getByText("Close sigtrail's other tabs first")).toBeVisible();
  expect(await page.evaluate(() => window.outcomes.length)).toBe(1);

  await other.close();
  let hasReloaded = false;
  page.once('load', () => (hasReloaded = true));
  // The service worker hears of the closed tab a little later, and refuses until then.
  await expect(async () => {
    if (!hasReloaded) await update.click({ timeout: 1000 });
    await expect.poll(() => hasReloaded, { timeout: 3000 }).toBe(true);
  }).toPass();
  expect((await waitForReport(page)).commits).toEqual(before.commits);
  await expect(update).toBeHidden();
  await host.close();
});

test('works as one file from file://, with the network off', async ({ page, context }) => {
  const file = join(scratch(), 'sigtrail.html');
  cpSync(join(DIST, 'sigtrail.html'), file);
  const [requests, complaints] = [[], []];
  context.on('request', (request) => requests.push(request.url()));
  page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
  await context.setOffline(true);
  await openApp(page, pathToFileURL(file).href);

  const repository = story();
  const zip = join(scratch(), 'repository.zip');
  run('zip', ['-qr', zip, '.'], { cwd: repository.dir });
  expect(await importBundle(page, zip)).toEqual((await sigtrail(['verify', repository.dir, '--json'])).report());
  await goToStart(page);
  expect((await importBundle(page, manySigned())).counts.commits).toMatchObject(MANY_SIGNED);
  expect(page.workers().length).toBeGreaterThan(1);
  await tourExample(page);
  expect(requests.filter((url) => !/^(blob|data):/.test(url))).toEqual([pathToFileURL(file).href]);
  expect(complaints).toEqual([]);
});
