import { mkdirSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { Story } from '../fixtures/chain.ts';
import { saved, sigtrail } from '../fixtures/command.ts';
import { run, scratch, sshKey } from '../fixtures/git.ts';
import { axeViolations, expect, importBundle, openApp, test, waitForFailure, waitForReport } from '../fixtures/page.ts';
import { serveFolders } from '../fixtures/static-server.ts';

const [ada, ben] = ['ada', 'ben'].map((name) => sshKey(name));
const story = new Story(ada);
story.add(ben, story.add(ada, story.root, [ben]), [ben]);

const docs = scratch();
let host, elsewhere, expected;

const hostPage = (body) => `<!doctype html><html lang="en"><title>Docs</title><body>${body}</body></html>`;
const element = (attributes) =>
  `<script src="trust/app/sigtrail-verifier.js"></script><sigtrail-verifier source="trust/evidence.zip" ${attributes}></sigtrail-verifier>`;
async function show(page, body, server = host) {
  const name = `${test.info().testId}.html`;
  saved(name, hostPage(body), docs);
  await openApp(page, `${server.origin}/${name}`);
}

test.beforeAll(async () => {
  const inputs = [story.dir, '--root', story.root];
  expected = (await sigtrail(['verify', ...inputs, '--json'])).report();
  await sigtrail(['export', ...inputs, '--site', join(docs, 'trust')], { env: { SOURCE_DATE_EPOCH: '1767225600' } });
  [host, elsewhere] = await Promise.all([serveFolders({ '/': docs }), serveFolders({ '/': docs })]);
  // Another site, not just another port, so that the browser parts its storage and process too.
  elsewhere.origin = elsewhere.origin.replace('127.0.0.1', 'localhost');
});
test.afterAll(() => Promise.all([host.close(), elsewhere.close()]));

test('an exported site verifies its history as it is', async ({ page }) => {
  await openApp(page, `${host.origin}/trust/`);
  expect(await waitForReport(page)).toEqual(expected);
  const frame = page.frameLocator('iframe');
  await expect(frame.getByRole('heading', { level: 1 })).toHaveText(basename(story.dir));
  await frame.getByRole('link', { name: 'Commits', exact: true }).click();
  await expect(frame.getByText('Inception').first()).toBeVisible();
});

for (const size of ['badge', 'chain', 'full']) {
  test(`the ${size} size fits itself, and says whose pin it used`, async ({ page }) => {
    await show(
      page,
      `<style>p, h1 { display: none !important }</style><a id="ours" href="#">Ours</a>${element(`size="${size}"`)}`,
    );
    expect((await waitForReport(page)).result).toBe('pass');
    const frame = page.frameLocator('iframe');
    await expect(frame.getByText(expected.summary)).toBeVisible();
    await expect(
      frame.getByText("pinned by the evidence file's sender. Evidence made 2026-01-01 00:00 UTC"),
    ).toBeVisible();
    await expect(frame.getByRole('group', { name: 'The chain of trust' })).toHaveCount(size === 'badge' ? 0 : 1);
    const spare = () => frame.locator('body').evaluate((body) => Math.abs(innerHeight - body.offsetHeight));
    await expect.poll(spare).toBeLessThan(2);
    await expect(page.locator('#ours')).toHaveCSS('color', 'rgb(0, 0, 238)');
    const violations = () =>
      axeViolations(page, { within: 'sigtrail-verifier', rules: { region: { enabled: false } } });
    expect(await violations()).toEqual([]);
    if (size !== 'badge') return;
    // The check does reach into the frame.
    await frame.locator('body').evaluate((body) => body.append(document.createElement('button')));
    expect(await violations()).toEqual(['button-name: <button></button>']);
  });
}

test('a weaker pass looks unlike a whole one in the badge, and says what it leaves unproved', async ({ page }) => {
  const frame = page.frameLocator('iframe');
  const look = () =>
    frame.locator('strong').evaluate((it) => [getComputedStyle(it).color, it.querySelector('path').getAttribute('d')]);
  await show(page, element('size="badge"'));
  await waitForReport(page);
  const [colour, icon] = await look();
  await show(page, element('size="badge" require="tip"'));
  const { result, level } = await waitForReport(page);
  expect([result, level.name]).toEqual(['pass', 'tip']);
  await expect(frame.getByRole('status')).toContainText('Level: the tip only');
  await expect(frame.getByRole('status')).toContainText(level.unproved);
  expect((await look()).filter((part) => part === colour || part === icon)).toEqual([]);
});

test("follows the host's theme, and audits again when an attribute changes", async ({ page }) => {
  await show(page, `<style>.night { color: oklch(0.9 0 0); background: #111 }</style>${element('size="badge"')}`);
  await waitForReport(page);
  const root = page.frameLocator('iframe').locator('html');
  await expect(root).toHaveAttribute('data-theme', 'light');
  await page.evaluate(() => document.body.classList.add('night'));
  await expect(root).toHaveAttribute('data-theme', 'dark');

  const set = (name, value) => () =>
    page.locator('sigtrail-verifier').evaluate((it, pair) => it.setAttribute(...pair), [name, value]);
  expect((await waitForReport(page, set('root', 'a'.repeat(40)))).result).toBe('fail');
  await expect(root).toContainText('pinned by the embedding page');
  expect((await waitForFailure(page, set('source', 'absent.bundle'))).code).toBe('not-found');
});

test('works in a cross-origin frame whose storage is denied', async ({ page }) => {
  await page.addInitScript(() => {
    for (const name of ['indexedDB', 'localStorage', 'caches']) {
      Object.defineProperty(window, name, {
        get: () => {
          throw new DOMException('Denied', 'SecurityError');
        },
      });
    }
  });
  const app = `${host.origin}/trust/app`;
  await show(
    page,
    `<script src="${app}/sigtrail-verifier.js"></script><iframe title="Audit" width="800" src="${app}/embed.html?source=../evidence.zip&size=chain"></iframe>`,
    elsewhere,
  );
  expect(await waitForReport(page)).toEqual(expected);
  await expect(page.frameLocator('iframe').getByText(ben.email)).toBeVisible();
});

test("neither sees nor changes the auditor's store, even on the same origin", async ({ page }) => {
  const app = `${host.origin}/trust/app/`;
  await openApp(page, app);
  await importBundle(page, story.bundle());
  const { hash } = new URL(page.url());
  const databases = () => page.evaluate(async () => (await indexedDB.databases()).map(({ name }) => name).sort());
  const before = await databases();

  await show(page, `${element('size="full"')}<iframe id="app" title="App" src="${app}${hash}"></iframe>`);
  await expect(
    page.frameLocator('#app').getByText('This browser holds no repository with that address.'),
  ).toBeVisible();
  await waitForReport(page);
  expect(await databases()).toEqual(before);
});

test('works in a site that Eleventy generates', async ({ page }) => {
  const project = scratch();
  mkdirSync(join(project, 'guide'));
  const lines = [
    '# Security',
    '',
    '<script src="/trust/app/sigtrail-verifier.js" defer></script>',
    '',
    '<sigtrail-verifier source="/trust/evidence.zip"></sigtrail-verifier>',
  ];
  saved('security.md', lines.join('\n'), join(project, 'guide'));
  run(process.execPath, [resolve('node_modules/@11ty/eleventy/cmd.cjs'), '--quiet'], { cwd: project });
  await sigtrail(['export', story.dir, '--root', story.root, '--site', join(project, '_site/trust')]);
  const site = await serveFolders({ '/': join(project, '_site') });
  await openApp(page, `${site.origin}/guide/security/`);
  expect(await waitForReport(page)).toEqual(expected);
  await expect(page.getByRole('heading', { name: 'Security' })).toBeVisible();
  await site.close();
});
