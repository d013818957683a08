import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { Story } from '../fixtures/chain.ts';
import { sshKey } from '../fixtures/git.ts';
import { expect, goToObject, goToStart, goToTab, openApp, test, waitForReport } from '../fixtures/page.ts';
import { DIST, listen, serveApp } from '../fixtures/static-server.ts';

const TABS = ['Overview', 'Commits', 'Tags', 'Signers', 'Chain', 'Journal', 'Keys', 'Rules', 'Scope', 'Export'];

async function visitTabs(page, tabs) {
  for (const tab of tabs) {
    await goToTab(page, tab);
    await page.getByRole('main').getByRole('heading', { level: 2 }).first().waitFor();
  }
}

test('contacts no host that nobody named, whatever the repository says', async ({ page, context }) => {
  const heard = [];
  const bystander = await listen((request, response) => response.end(void heard.push(request.url)));
  const lure = `<img src="${bystander.origin}/a"><link rel=stylesheet href=${bystander.origin}/b> url(${bystander.origin}/c)`;
  const ada = sshKey('ada');
  const story = new Story(ada);
  const list = [ada, `"${lure.replaceAll('"', '')}" ${sshKey('ben').publicKey}\n`];
  const files = {
    '.gitmodules': `[submodule "a"]\nurl = ${bystander.origin}/d`,
    '.lfsconfig': `[lfs]\nurl = ${bystander.origin}/e`,
  };
  const tip = story.add(ada, story.root, list, { message: lure, name: `${bystander.origin}/f`, files });
  story.tag('v1', { signer: ada, target: tip, message: lure });
  const app = await serveApp({ '/files/': dirname(story.bundle()) });

  const [requests, violations] = [[], []];
  context.on('request', (request) => requests.push(request.url()));
  page.on('console', (message) => /Content.Security.Policy/i.test(message.text()) && violations.push(message.text()));
  await openApp(page, `${app.url}?source=/files/repo.bundle`);
  await waitForReport(page);
  await visitTabs(
    page,
    TABS.filter((tab) => tab !== 'Journal'),
  );
  await goToObject(page, tip);
  await expect(page.getByRole('article')).toContainText(lure);
  await goToStart(page);
  await waitForReport(page, () => page.getByRole('link', { name: 'See an example' }).click());
  await visitTabs(page, TABS);

  expect(requests).toContain(`${app.origin}/files/repo.bundle`);
  expect(requests.filter((url) => new URL(url).origin !== app.origin)).toEqual([]);
  expect([heard, violations]).toEqual([[], []]);
  await Promise.all([app.close(), bystander.close()]);
});

for (const name of ['index.html', 'embed.html']) {
  test(`${name} runs neither inline script nor eval`, async ({ page, app }) => {
    await page.goto(app.url + name);
    const refused = await page.evaluate(async () => {
      const blocked = [];
      document.addEventListener('securitypolicyviolation', ({ blockedURI }) => blocked.push(blockedURI));
      document.body.append(Object.assign(document.createElement('script'), { textContent: 'window.ran = true' }));
      // Playwright's own evaluation is exempt from the policy, but a timer's string is not.
      await new Promise((resolve) => setTimeout(resolve));
      setTimeout('window.ran = true');
      while (blocked.length < 2 && !window.ran) await new Promise((resolve) => setTimeout(resolve, 20));
      return { blocked: blocked.sort(), ran: window.ran ?? false };
    });
    expect(refused).toEqual({ blocked: ['eval', 'inline'], ran: false });
  });
}

test.describe('before a repository is opened', () => {
  test('the page and its workers load under 150 KB of compressed script', async ({ page, context, app }) => {
    const scripts = new Set();
    context.on(
      'request',
      (request) => request.url().endsWith('.js') && scripts.add(request.url().replace(app.url, '')),
    );
    await page.goto(app.url, { waitUntil: 'networkidle' });
    const size = [...scripts].reduce(
      (total, name) => total + gzipSync(readFileSync(join(DIST, 'app', name))).length,
      0,
    );
    expect(scripts).toContain(page.workers()[0].url().replace(app.url, ''));
    expect(size).toBeLessThan(150_000);
  });
});

test('every build ships its notices, and OpenPGP.js is a file of its own', () => {
  for (const path of ['app/THIRD-PARTY-NOTICES.txt', 'node/THIRD-PARTY-NOTICES.txt', 'sigtrail.html']) {
    expect(readFileSync(join(DIST, path), 'utf8')).toMatch(
      /^openpgp \S+ \(LGPL[^]*GNU LESSER GENERAL PUBLIC LICENSE[^]*^re2js /m,
    );
  }
  for (const build of ['app', 'node']) expect(readdirSync(join(DIST, build, 'assets')).join()).toContain('openpgp-js');
});
