import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import puppeteer from 'puppeteer-core';
import { findFirefox } from '../../scripts/chromium.ts';
import { Story } from '../fixtures/chain.ts';
import { sigtrail } from '../fixtures/command.ts';
import { serveGit } from '../fixtures/git-server.ts';
import { scratch, sshKey } from '../fixtures/git.ts';
import { manySigned } from '../fixtures/long-history.ts';
import { expect, goToStart, openApp, test, waitForReport } from '../fixtures/page.ts';
import { DIST, serveFolders } from '../fixtures/static-server.ts';

const [ada, ben] = [sshKey('ada'), sshKey('ben', { type: 'ecdsa' })];
const story = new Story(ada);
const tip = story.add(ben, story.add(ada, story.root, [ada, ben]), [ada, ben]);
const altered = story
  .read('commit', story.add(ada, tip, [ada, ben]))
  .toString()
  .replace('A change', 'Altered');
story.setRef('refs/heads/main', story.write('commit', altered));

const byCommand = async (...args) => (await sigtrail(['verify', ...args, '--json'])).report();
const example = (name) => resolve('src/ui/example', name);
const exampleReport = () => byCommand(example('lighthouse.bundle'), '--profile', example('profile.json'));

/** Put before each script of the app, so that it holds in the workers too. */
const WITHOUT_ED25519 = `if (!self.ed25519Removed) {
  self.ed25519Removed = true;
  for (const method of ['importKey', 'verify', 'generateKey']) {
    const real = SubtleCrypto.prototype[method];
    SubtleCrypto.prototype[method] = function (...args) {
      const isEd25519 = args.some((arg) => /^ed25519$/i.test(typeof arg === 'string' ? arg : arg?.name));
      if (isEd25519) self.ed25519Refused = true;
      return isEd25519 ? Promise.reject(new DOMException('Unrecognized name', 'NotSupportedError')) : real.apply(this, args);
    };
  }
  delete self.showDirectoryPicker;
  delete self.DataTransferItem?.prototype.getAsFileSystemHandle;
}
`;

test("does the main job in Chromium without WebCrypto's Ed25519 or the directory picker", async ({ page }) => {
  const folder = scratch();
  cpSync(join(DIST, 'app'), folder, { recursive: true });
  for (const name of readdirSync(join(folder, 'assets')).filter((file) => file.endsWith('.js'))) {
    const path = join(folder, 'assets', name);
    writeFileSync(path, WITHOUT_ED25519 + readFileSync(path, 'utf8'));
  }
  const host = await serveFolders({ '/': folder });
  await openApp(page, `${host.origin}/`);
  const report = await waitForReport(page, () => page.locator('input[webkitdirectory]').setInputFiles(story.dir));
  expect(report).toEqual(await byCommand(story.dir));
  expect(report.counts.commits).toMatchObject({ trusted: 3, invalid: 1 });
  expect(await Promise.all(page.workers().map((worker) => worker.evaluate(() => self.ed25519Refused)))).toContain(true);

  await goToStart(page);
  expect(await waitForReport(page, () => page.getByRole('link', { name: 'See an example' }).click())).toEqual(
    await exampleReport(),
  );
  await host.close();
});

test.describe('Firefox', () => {
  // CI must not pass by leaving a browser out.
  test.skip(!findFirefox() && !process.env.CI, 'No Firefox is on PATH or named in SIGTRAIL_FIREFOX.');

  let browser, page;
  test.beforeAll(async () => {
    browser = await puppeteer.launch({ browser: 'firefox', executablePath: findFirefox(), timeout: 90_000 });
    page = await browser.newPage();
    page.setDefaultTimeout(60_000);
    await page.evaluateOnNewDocument(() => {
      for (const type of ['sigtrail:report', 'sigtrail:error'])
        addEventListener(type, ({ detail }) => (window.outcome = JSON.stringify(detail)));
    });
  });
  test.afterAll(() => browser?.close());

  async function outcomeOf(action) {
    await page.evaluate(() => delete window.outcome);
    await action();
    await page.waitForFunction(() => window.outcome, { polling: 100 });
    return JSON.parse(await page.evaluate(() => window.outcome));
  }
  const openExample = () => page.locator('a[href="#/r/example"]').click();

  test('clones, audits, draws the chain, and does it again with the servers gone', async ({ app }) => {
    const remote = await serveGit(story);
    await page.goto(app.url);
    await page.locator('form input').fill(remote.url);
    const report = await outcomeOf(() => page.locator('::-p-text(Clone and audit)').click());
    expect(report).toEqual(await byCommand(story.dir));
    await page.waitForSelector('[aria-label="The chain of trust"] svg .authority');
    await page.waitForFunction(() => navigator.serviceWorker.controller?.state === 'activated', { polling: 100 });

    await Promise.all([remote.close(), app.close()]);
    expect((await outcomeOf(() => page.reload())).commits).toEqual(report.commits);
    await page.goto(app.url);
    expect(await outcomeOf(openExample)).toEqual(await exampleReport());
  });

  test('opens a bundle in the single file', async () => {
    await page.goto(pathToFileURL(join(DIST, 'sigtrail.html')).href);
    const picker = await page.waitForSelector('input[type=file]');
    expect(await outcomeOf(() => picker.uploadFile(manySigned()))).toEqual(await byCommand(manySigned()));
  });
});
