import { exec } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import { zipSync } from 'fflate';
import { serveGit, serveProxy } from '../fixtures/git-server.ts';
import { run, scratch, TOOL_ENV } from '../fixtures/git.ts';
import {
  expect,
  expectAccessible,
  goToStart,
  importBundle,
  openApp,
  pickFile,
  startClone,
  test,
  waitForFailure,
  waitForReport,
} from '../fixtures/page.ts';
import { smallProject } from '../fixtures/small-project.ts';

const SIGN_IN = { username: 'ada', password: 'a-made-up-token' };
const oids = ({ commits }) => commits.map(({ oid }) => oid).join('\n');
const stored = (page) => page.getByRole('region', { name: 'Your repositories' });

test.beforeEach(({ page, app }) => openApp(page, app.url));

test('a bundle is audited, kept, reopened and deleted', async ({ page }) => {
  const { repository } = smallProject();
  const report = await importBundle(page, repository.bundle());
  expect(oids(report)).toBe(repository.git(['rev-list', 'main']));
  await expect(page.getByRole('heading', { name: report.summary })).toBeVisible();

  await goToStart(page);
  await page.reload();
  await expect(stored(page)).toContainText(/Pass\s+Level: every commit/);
  await expectAccessible(page);
  expect(oids(await waitForReport(page, () => stored(page).getByRole('link').click()))).toBe(oids(report));

  await goToStart(page);
  await page.getByRole('button', { name: /^Delete/ }).click();
  await page.getByRole('button', { name: 'Delete for good' }).click();
  await expect(stored(page)).toContainText('None yet');
  await page.goBack();
  await expect(page.getByRole('alert')).toContainText('holds no repository with that address');
});

test('a folder is audited without the directory picker', async ({ page }) => {
  const { repository } = smallProject();
  await page.evaluate(() => (window.showDirectoryPicker = undefined));
  const report = await waitForReport(page, async () => {
    const choosing = page.waitForEvent('filechooser');
    await page.getByRole('button', { name: 'Choose a folder' }).click();
    await (await choosing).setFiles(repository.dir);
  });
  expect([report.result, oids(report)]).toEqual(['pass', repository.git(['rev-list', 'main'])]);
});

test('a folder is audited through the directory picker', async ({ page }) => {
  const { repository } = smallProject();
  const paths = run('find', ['.git', '-type', 'f'], { cwd: repository.dir }).toString().trim().split('\n');
  const files = paths.map((path) => [path, [...readFileSync(join(repository.dir, path))]]);
  // No test can work the system's dialog, so it answers with a real handle from the page's private file system.
  await page.evaluate(async (files) => {
    const top = await (await navigator.storage.getDirectory()).getDirectoryHandle('project', { create: true });
    for (const [path, bytes] of files) {
      const names = path.split('/');
      let folder = top;
      for (const name of names.slice(0, -1)) folder = await folder.getDirectoryHandle(name, { create: true });
      const writing = await (await folder.getFileHandle(names.at(-1), { create: true })).createWritable();
      await writing.write(new Uint8Array(bytes));
      await writing.close();
    }
    window.showDirectoryPicker = async () => top;
  }, files);
  const report = await waitForReport(page, () => page.getByRole('button', { name: 'Choose a folder' }).click());
  expect(oids(report)).toBe(repository.git(['rev-list', 'main']));
});

test('a work tree, its .git and a bundle can each be dropped', async ({ page }) => {
  const { repository } = smallProject();
  const devtools = await page.context().newCDPSession(page);
  for (const path of [repository.dir, join(repository.dir, '.git'), repository.bundle()]) {
    const { x, y } = await page.getByText("Drop a project's folder").boundingBox();
    const drag = { x: x + 5, y: y + 5, data: { items: [], files: [path], dragOperationsMask: 1 } };
    const report = await waitForReport(page, async () => {
      for (const type of ['dragEnter', 'dragOver', 'drop'])
        await devtools.send('Input.dispatchDragEvent', { type, ...drag });
    });
    expect(oids(report)).toBe(repository.git(['rev-list', 'main']));
    await goToStart(page);
  }
});

test('a file that the system hands over is opened', async ({ page }) => {
  const { repository } = smallProject();
  await page.addInitScript(() => {
    Object.defineProperty(window, 'launchQueue', { value: { setConsumer: (consume) => (window.launch = consume) } });
  });
  await page.reload();
  const launch = (bytes) =>
    window.launch({ files: [{ getFile: async () => new File([new Uint8Array(bytes)], 'handed.bundle') }] });
  await waitForReport(page, () => page.evaluate(launch, [...readFileSync(repository.bundle())]));
  await expect(page.getByRole('heading', { level: 1 })).toContainText('handed');
});

test('a bad file gets a cause and a next step, and leaves nothing stored', async ({ page }) => {
  const whole = readFileSync(smallProject().repository.bundle());
  for (const [name, bytes, cause] of [
    ['notes.txt', 'Not a repository.', /bundle/],
    ['empty.bundle', '', /empty/],
    ['cut.bundle', whole.subarray(0, whole.length - 200), /cut off|ends|incomplete/],
    ['source.zip', zipSync({ 'project/README': new Uint8Array(1) }), /\.git/],
  ]) {
    const file = { name, mimeType: 'application/octet-stream', buffer: Buffer.from(bytes) };
    const { message, hint } = await waitForFailure(page, () => pickFile(page, file));
    expect(message).toMatch(cause);
    await expect(page.getByRole('alert')).toContainText(message);
    await expect(page.getByRole('alert')).toContainText(hint);
  }
  await page.reload();
  await expect(stored(page)).toContainText('None yet');
});

test('a private remote is cloned; a later rewrite is reported until it is accepted', async ({ page }) => {
  const { repository, ada } = smallProject();
  const server = await serveGit(repository, { auth: SIGN_IN });
  expect((await waitForFailure(page, () => startClone(page, server.url))).code).toBe('credentials-needed');
  await expect(page.getByLabel('Password or token')).toBeVisible();
  const wrong = { ...SIGN_IN, password: 'wrong' };
  expect((await waitForFailure(page, () => startClone(page, server.url, wrong))).code).toBe('credentials-refused');
  expect((await waitForReport(page, () => startClone(page, server.url, SIGN_IN))).result).toBe('pass');

  repository.git(['reset', '-q', '--hard', 'HEAD~1']);
  repository.commit({ signer: ada, message: 'Another ending' });
  server.options.auth = null;
  await goToStart(page);
  await page.getByRole('button', { name: /^Update/ }).click();
  await waitForReport(page, () => page.getByRole('button', { name: 'Fetch and audit' }).click());
  await server.close();
  await page.reload();
  expect((await waitForReport(page)).result).toBe('fail');
  const changes = page.getByRole('region', { name: 'Since the last audit' });
  await expect(changes).toContainText('History was rewritten');
  await expectAccessible(page);
  expect((await waitForReport(page, () => changes.getByRole('button', { name: 'Accept' }).click())).result).toBe(
    'pass',
  );
});

test('when a host refuses browsers, the commands that the page gives make a bundle that it opens', async ({ page }) => {
  const { repository } = smallProject();
  repository.setRef('refs/_shiplog/notes/logs', repository.commitTree());
  const server = await serveGit(repository, { cors: false });
  expect((await waitForFailure(page, () => startClone(page, server.url))).code).toBe('cors');
  await expect(page.getByRole('alert')).toContainText('CORS');
  await expect(page.getByLabel('CORS proxy address')).toHaveValue('');
  await expectAccessible(page);

  const cwd = scratch();
  await promisify(exec)(await page.getByText('git clone --mirror').last().innerText(), { cwd, env: TOOL_ENV });
  await server.close();
  const { scope } = await importBundle(page, join(cwd, `${basename(server.url, '.git')}.bundle`));
  expect(Object.keys(scope.tips).sort()).toEqual(['refs/_shiplog/notes/logs', 'refs/heads/main']);
});

test('a sign-in goes through a chosen proxy only after a warning', async ({ page }) => {
  const server = await serveGit(smallProject().repository, { cors: false, auth: SIGN_IN });
  const proxy = await serveProxy(server);
  await waitForFailure(page, () => startClone(page, server.url, SIGN_IN));
  await page.getByLabel('CORS proxy address').fill(proxy.url);
  const clone = page.getByRole('button', { name: 'Clone and audit' });
  const consent = page.getByLabel('Send my sign-in through this proxy');
  await clone.click();
  await expect(consent).toBeFocused();
  expect(proxy.requests).toEqual([]);

  await consent.check();
  expect((await waitForReport(page, () => clone.click())).result).toBe('pass');
  await Promise.all([server.close(), proxy.close()]);
});

test('Cancel ends a stalled clone, and nothing is stored', async ({ page }) => {
  const server = await serveGit(smallProject().repository, { stall: 'pack' });
  await startClone(page, server.url);
  await server.stalled;
  await expect(page.getByRole('progressbar')).toBeVisible();
  await page.getByRole('button', { name: 'Cancel' }).click();
  await expect(page.getByRole('alert')).toContainText('Cancelled');
  await server.close();
  await page.reload();
  await expect(stored(page)).toContainText('None yet');
});

test('a backup restores into an empty browser', async ({ page, app, browser }) => {
  const report = await importBundle(page, smallProject().repository.bundle());
  await goToStart(page);
  const downloading = page.waitForEvent('download');
  await page.getByRole('button', { name: 'Back up everything' }).click();
  const backup = await (await downloading).path();

  const other = await browser.newPage();
  await openApp(other, app.url);
  await other.getByLabel('Restore a backup').setInputFiles(backup);
  expect(oids(await waitForReport(other, () => stored(other).getByRole('link').click()))).toBe(oids(report));
  await other.close();
});
