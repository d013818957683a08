import { dirname } from 'node:path';
import { Story } from '../fixtures/chain.ts';
import { sshKey } from '../fixtures/git.ts';
import { expect, openApp, test, waitForFailure, waitForReport } from '../fixtures/page.ts';
import { serveApp } from '../fixtures/static-server.ts';

let app;
test.beforeAll(async () => (app = await serveApp({ '/files/': dirname(new Story(sshKey('ada')).bundle()) })));
test.afterAll(() => app.close());

const workerScripts = (page) => page.workers().map((worker) => /assets\/(\w+)-/.exec(worker.url())[1]);

async function expectAuditBy(page, script, name = '') {
  await openApp(page, `${app.url}${name}?source=/files/repo.bundle`);
  expect((await waitForReport(page)).counts.commits.trusted).toBe(1);
  await expect.poll(() => workerScripts(page)).toEqual([script]);
}

for (const name of ['index.html', 'embed.html']) {
  test(`${name} audits a link in the worker that its HTML started`, ({ page }) => expectAuditBy(page, 'eager', name));
}

test("a link is audited where the host's own policy refuses that script", async ({ page }) => {
  await page.route(/\?source=/, async (route) => {
    const response = await route.fetch();
    await route.fulfill({
      response,
      headers: { ...response.headers(), 'content-security-policy': "script-src 'self'" },
    });
  });
  await expectAuditBy(page, 'audit');
});

test('a link is audited if that worker failed before the page could hear of it', async ({ page }) => {
  await page.route(/assets\/eager-/, (route) => route.abort());
  await page.route(/assets\/index-/, async (route) => {
    await page.waitForFunction(() => !('earlyWorker' in window), null, { polling: 20 });
    await route.continue();
  });
  await expectAuditBy(page, 'audit');
});

test('says so if its code fails to load later, and audits on another try', async ({ page }) => {
  await page.route(/assets\/eager-/, async (route) => {
    await page.getByRole('heading', { name: 'Opening…' }).waitFor();
    await route.abort();
  });
  await openApp(page, `${app.url}?source=/files/repo.bundle`);
  expect((await waitForFailure(page)).message).toContain('could not be loaded');
  const report = await waitForReport(page, () => page.getByRole('button', { name: 'Try again' }).click());
  expect(report.counts.commits.trusted).toBe(1);
});
