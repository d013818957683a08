import { randomBytes } from 'node:crypto';
import { rmSync } from 'node:fs';
import { serveGit } from '../fixtures/git-server.ts';
import { scratch, sshKey, TestRepository } from '../fixtures/git.ts';
import { MANY_SIGNED, manySigned } from '../fixtures/long-history.ts';
import {
  expect,
  goToObject,
  goToStart,
  importBundle,
  openApp,
  pickFile,
  startClone,
  test,
  waitForFailure,
  waitForReport,
} from '../fixtures/page.ts';

const QUOTA_BYTES = 12_000_000;
let ada, repo, server, first;

const storedItems = (page) => page.getByRole('region', { name: 'Your repositories' }).getByRole('listitem');

async function workerOf(page, name) {
  const workers = page.workers();
  const names = await Promise.all(workers.map((worker) => worker.evaluate(() => self.name)));
  return workers[names.lastIndexOf(name)];
}

async function newTab(context, app) {
  const tab = await context.newPage();
  await openApp(tab, app.url);
  return tab;
}

async function startFetch(page) {
  await page.getByRole('button', { name: 'Update repo' }).click();
  await page.getByRole('button', { name: 'Fetch and audit' }).click();
}

/** The one stored repository is there as it was cloned. */
async function expectWhole(page) {
  await expect(storedItems(page)).toHaveCount(1);
  const report = await waitForReport(page, () => storedItems(page).getByRole('link').click());
  expect(report).toMatchObject({ result: 'pass', commits: first.commits });
}

/** Makes the repository worker hang inside its transaction, after its first write to `table`. Resolves when it does. */
async function hangWhileWriting(page, table) {
  const worker = await workerOf(page, 'repository');
  await worker.evaluate((name) => {
    const { put } = IDBObjectStore.prototype;
    IDBObjectStore.prototype.put = function (...given) {
      const request = put.apply(this, given);
      if (this.name !== name) return request;
      request.addEventListener('success', () => {
        console.log('hanging');
        for (;;);
      });
      return request;
    };
  }, table);
  return { hanging: page.waitForEvent('console', (message) => message.text() === 'hanging') };
}

test.beforeEach(async ({ page, context, app }) => {
  // Set before the first write, as Chromium remembers how much room it found then.
  const devtools = await context.newCDPSession(page);
  await devtools.send('Storage.overrideQuotaForOrigin', { origin: app.origin, quotaSize: QUOTA_BYTES });
  ada = sshKey('ada');
  repo = new TestRepository();
  repo.commit({ signer: ada });
  repo.commit({ signer: ada, files: { allowed_signers: ada.line() } });
  server = await serveGit(repo);
  await openApp(page, app.url);
  first = await waitForReport(page, () => startClone(page, server.url));
  repo.commit({ signer: ada });
  await goToStart(page);
  await page.reload();
  await expect(storedItems(page)).toHaveCount(1);
});

test.afterEach(() => server.close());

for (const [work, start] of [
  ['import', (page) => startClone(page, server.url)],
  ['update', startFetch],
]) {
  test(`closing the tab while an ${work} downloads loses nothing, and the next visit is told`, async ({
    page,
    context,
    app,
  }) => {
    server.options.stall = 'pack';
    await start(page);
    await server.stalled;
    // Work that is still going on in another tab is not reported as lost.
    const other = await newTab(context, app);
    await expect(storedItems(other)).toHaveCount(1);
    await expect(other.getByText('was cut short')).toBeHidden();
    await page.close();
    await expect(async () => {
      await other.reload();
      await expect(other.getByText(`The ${work} of repo was cut short`)).toBeVisible({ timeout: 3000 });
    }).toPass();
    await expectWhole(other);
  });

  test(`closing the tab while an ${work} is being written loses nothing`, async ({ page, context, app }) => {
    const { hanging } = await hangWhileWriting(page, 'superblocks');
    await start(page);
    await hanging;
    await page.close();
    await expectWhole(await newTab(context, app));
  });
}

test('a full quota is named, and what was stored stays whole', async ({ page }) => {
  repo.commit({ signer: ada, files: { 'large.bin': randomBytes(QUOTA_BYTES) } });
  expect((await waitForFailure(page, () => pickFile(page, repo.bundle()))).code).toBe('storage-full');
  await expect(page.getByRole('alert')).toContainText('no room left');
  expect((await waitForFailure(page, () => startFetch(page))).code).toBe('storage-full');
  await page.reload();
  await expectWhole(page);
});

test("two tabs see each other's changes, and can fetch at once", async ({ page, context, app }) => {
  const other = await newTab(context, app);
  const reports = await Promise.all([page, other].map((tab) => waitForReport(tab, () => startFetch(tab))));
  for (const report of reports) expect(report).toMatchObject({ result: 'pass', counts: { commits: { trusted: 3 } } });
  await Promise.all([goToStart(page), goToStart(other)]);
  await importBundle(other, repo.bundle());
  await expect(storedItems(page)).toHaveCount(2);
});

async function killSilently(page, name) {
  await expect.poll(() => workerOf(page, name)).toBeDefined();
  const worker = await workerOf(page, name);
  const watched = () => worker.evaluate(async () => (await navigator.locks.query()).pending.length);
  await expect.poll(async () => (await watched()) - page.workers().length).toBe(0);
  await worker.evaluate(() => void setTimeout(() => self.close()));
}

test('a repository worker that dies without a word is a failure, and the next try works', async ({ page }) => {
  server.options.stall = 'pack';
  const failure = await waitForFailure(page, async () => {
    await startFetch(page);
    await server.stalled;
    await killSilently(page, 'repository');
  });
  expect(failure.code).toBe('worker-crashed');
  await expectWhole(page);
});

test('so is a verify worker, while one that has run out of work just ends', async ({ page }) => {
  // No batch reaches the verify workers, so the audit waits for them.
  const repository = await workerOf(page, 'repository');
  await repository.evaluate(() => {
    const { postMessage } = MessagePort.prototype;
    MessagePort.prototype.postMessage = function (message, ...rest) {
      if (message?.path?.[0] !== 'check') postMessage.call(this, message, ...rest);
    };
  });
  const failure = await waitForFailure(page, async () => {
    await pickFile(page, manySigned());
    await expect(page.getByRole('heading', { name: 'many' })).toBeVisible();
    await killSilently(page, 'verify');
  });
  expect(failure.code).toBe('worker-crashed');

  const report = await waitForReport(page, () => page.getByRole('button', { name: 'Try again' }).click());
  expect(report.counts.commits).toMatchObject(MANY_SIGNED);
  await expect.poll(() => page.workers().length).toBe(1);
  await expect(page.getByText('A background worker stopped')).toBeHidden();
  await goToStart(page);
  const again = await waitForReport(page, () => storedItems(page).getByRole('link', { name: 'repo' }).click());
  expect(again).toMatchObject({ result: 'pass', commits: first.commits });
});

test('Cancel works even while the worker is stuck', async ({ page }) => {
  const { hanging } = await hangWhileWriting(page, 'superblocks');
  await startFetch(page);
  await hanging;
  await page.getByRole('button', { name: 'Cancel' }).click();
  await expectWhole(page);
});

test('a store from a newer version is refused', async ({ page }) => {
  await page.evaluate(
    () =>
      new Promise((done) => (indexedDB.open('sigtrail', 99).onsuccess = (event) => done(event.target.result.close()))),
  );
  await page.reload();
  await expect(page.getByRole('alert')).toContainText('newer version of sigtrail');
  expect(await page.evaluate(() => indexedDB.databases())).toContainEqual({ name: 'sigtrail', version: 99 });
});

test('persistent storage is asked for once there is something to lose', async ({ page }) => {
  await page.evaluate(() => void (navigator.storage.persist = async () => (window.asked = true)));
  await importBundle(page, repo.bundle());
  expect(await page.evaluate(() => window.asked)).toBe(true);
});

test('a stored bundle outlasts its file and the browser', async ({ playwright, launchOptions, app }) => {
  const [profile, bundle] = [scratch(), repo.bundle()];
  async function inBrowser(work) {
    const context = await playwright.chromium.launchPersistentContext(profile, launchOptions);
    return work(await newTab(context, app)).finally(() => context.close());
  }
  first = await inBrowser((tab) => importBundle(tab, bundle));
  rmSync(bundle);
  await inBrowser(async (tab) => {
    await expectWhole(tab);
    await goToObject(tab, first.commits[0].oid);
  });
});
