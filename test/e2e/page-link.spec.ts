import { spawnSync } from 'node:child_process';
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { serveGit } from '../fixtures/git-server.ts';
import { scratch, sshKey, TOOL_ENV } from '../fixtures/git.ts';
import { largeBundle } from '../fixtures/long-history.ts';
import {
  expect,
  expectAccessible,
  goToStart,
  goToTab,
  importBundle,
  openApp,
  startClone,
  test as base,
  waitForFailure,
  waitForReport,
} from '../fixtures/page.ts';
import { smallProject } from '../fixtures/small-project.ts';
import { serveApp } from '../fixtures/static-server.ts';

/** The app beside a project with one commit by Ben, whom only `ben.pub` vouches for. */
const test = base.extend({
  // eslint-disable-next-line no-empty-pattern
  site: async ({}, use) => {
    const [project, ben, dir] = [smallProject(), sshKey('ben'), scratch()];
    project.repository.commit({ signer: ben, message: 'By Ben' });
    const publish = () => copyFileSync(project.repository.bundle(), join(dir, 'repo.bundle'));
    publish();
    writeFileSync(join(dir, 'ben.pub'), ben.publicKey);
    writeFileSync(join(dir, 'rules.json'), JSON.stringify({ commit_message_regex: '^(List|Write)' }));
    const app = await serveApp({ '/files/': dir });
    const link = (rest = '') => `${app.url}?source=../../files/repo.bundle${rest}`;
    await use({ ...project, ...app, dir, publish, link, trusting: link(`&trust=/files/ben.pub&root=${project.root}`) });
    await app.close();
  },
});

const command = (site, ...args) => {
  const main = join(process.cwd(), 'src/cli/main.ts');
  const options = { cwd: site.dir, env: { ...TOOL_ENV, SIGTRAIL_THREADS: '0' }, encoding: 'utf8' };
  return spawnSync(join(process.cwd(), 'node_modules/.bin/tsx'), [main, ...args], options).stdout;
};
const answer = (page) => page.getByRole('region', { name: /commit/ }).first();

test('the address and the command give the same report', async ({ page, site }) => {
  for (const inputs of [
    { trust: 'ben.pub', root: `did:repo:${site.root}`, 'signers-path': 'allowed_signers', rules: 'rules.json' },
    { ref: 'main', trust: 'ben.pub', revoked: 'ben.pub', 'no-chain': '', 'shiplog-root': site.root },
  ]) {
    const isFile = (name) => ['trust', 'revoked', 'rules'].includes(name);
    const entries = Object.entries(inputs);
    await openApp(
      page,
      site.link(entries.map(([name, value]) => `&${name}=${isFile(name) ? '/files/' : ''}${value}`).join('')),
    );
    const flags = entries.flatMap(([name, value]) => [`--${name}`, value].filter(Boolean));
    expect(await waitForReport(page)).toEqual(JSON.parse(command(site, 'verify', 'repo.bundle', '--json', ...flags)));
  }
});

test("a link's trust is labelled as the link's, and is gone after the visit", async ({ page, site }) => {
  await openApp(page, site.trusting);
  expect((await waitForReport(page)).result).toBe('pass');
  await expect(page.getByText('keys and pins claimed by this link')).toBeVisible();
  await expect(answer(page)).toContainText('pinned by this link, not by you');
  await expect(answer(page)).toContainText('From this link: 1 trusted. None of your own.');
  await expectAccessible(page);

  await openApp(page, site.link());
  expect(await waitForReport(page)).toMatchObject({ result: 'fail', chain: { pinned: false }, inputs: { keys: [] } });
  await goToStart(page);
  await expect(page.getByText('None yet')).toBeVisible();
  await expect(page.getByRole('button', { name: 'Delete 1 copy kept for links' })).toBeVisible();
});

test("a link neither opens nor changes the auditor's own copy, but the auditor's keys apply to it", async ({
  page,
  site,
}) => {
  await openApp(page, site.url);
  await waitForReport(page, () => startClone(page, `${site.origin}/files/repo.bundle`));
  const own = page.url();
  site.repository.commit({ signer: site.ada, message: 'Newer' });
  site.publish();

  await openApp(page, site.trusting + new URL(own).hash);
  expect((await waitForReport(page)).commits).toHaveLength(5);
  await openApp(page, own);
  expect(await waitForReport(page)).toMatchObject({ result: 'fail', commits: { length: 4 }, chain: { pinned: false } });

  await page.getByRole('button', { name: 'I know this signer' }).click();
  await page.getByLabel('Applies to').selectOption({ index: 1 });
  await waitForReport(page, () => page.getByRole('button', { name: 'Trust this key' }).click());
  await openApp(page, site.link(`&root=${site.root}`));
  expect((await waitForReport(page)).result).toBe('pass');
});

test('a link is refreshed on each visit, and says when it could not be', async ({ page, site }) => {
  const host = await serveGit(site.repository);
  await openApp(page, `${site.url}?source=${host.url}`);
  expect((await waitForReport(page)).commits).toHaveLength(4);
  site.repository.commit({ signer: site.ada });
  await page.reload();
  expect((await waitForReport(page)).commits).toHaveLength(5);
  await expect(page.getByText('This is an older copy')).toHaveCount(0);

  await host.close();
  await page.reload();
  const { commits, findings } = await waitForReport(page);
  expect(commits).toHaveLength(5);
  expect(findings.map(({ code }) => code)).toContain('source-unreachable');
  await expect(page.getByText('This is an older copy, from')).toBeVisible();
});

test('a large download is stored whole', async ({ page, site }) => {
  const { path, commit } = largeBundle();
  copyFileSync(path, join(site.dir, 'repo.bundle'));
  await openApp(page, site.link(`&root=${commit}`));
  expect(await waitForReport(page)).toMatchObject({ result: 'pass', findings: [] });
});

test('a bad value is an error, never ignored', async ({ page, site }) => {
  for (const [rest, cause] of [
    ['&root=abc123', 'not a whole commit id'],
    ['&revoked=/files/absent', 'absent'],
    ['&trust=/files/rules.json', 'rules.json'],
    ['&profile=/files/ben.pub', 'profile'],
    ['&ref=nowhere', 'nowhere'],
    ['&no-chain=false', 'no-chain'],
  ]) {
    await openApp(page, site.link(rest));
    expect((await waitForFailure(page)).message).toContain(cause);
    await expect(page.getByRole('alert')).toContainText(cause);
  }
  await expectAccessible(page);
});

test('a view of a link has an address, and a change of scope holds for the visit', async ({ page, site }) => {
  await openApp(page, `${site.trusting}#/commits?q=Ben`);
  await expect(page.getByRole('list', { name: 'commits' }).getByRole('link')).toHaveText([/By Ben/]);
  await goToTab(page, 'Scope');
  await page.getByLabel('Ignore it').check();
  expect((await waitForReport(page, () => page.getByRole('button', { name: 'Apply' }).click())).chain).toBeNull();
  await page.reload();
  expect((await waitForReport(page)).chain.root).toBe(site.root);
});

test("in a frame, the page cannot see the auditor's store", async ({ page, site }) => {
  await openApp(page, site.url);
  await importBundle(page, site.repository.bundle());
  writeFileSync(join(site.dir, 'index.html'), `<iframe src="${page.url()}"></iframe>`);
  await page.goto(`${site.origin}/files/`);
  await expect(page.frameLocator('iframe').getByRole('alert')).toContainText('holds no repository');
});

test("an evidence file's keys and pins are the sender's claims, which can be set aside", async ({ page, site }) => {
  command(site, 'export', 'repo.bundle', '--trust', 'ben.pub', '--root', site.root, '--evidence', 'evidence.zip');
  await openApp(page, site.url);
  expect((await importBundle(page, join(site.dir, 'evidence.zip'))).result).toBe('pass');
  await expect(answer(page)).toContainText("pinned by the evidence file's sender, not by you");

  const alone = await waitForReport(page, () => page.getByRole('button', { name: 'Use only my own' }).click());
  expect(alone).toMatchObject({ result: 'fail', chain: { pinned: false }, inputs: { keys: [] } });

  await openApp(page, `${site.url}?source=/files/evidence.zip`);
  expect((await waitForReport(page)).result).toBe('pass');
  await expect(answer(page)).toContainText('not by you');
});
