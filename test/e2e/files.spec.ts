import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { sigtrail } from '../fixtures/command.ts';
import { run, scratch, sshKey, TestRepository } from '../fixtures/git.ts';
import { expect, expectAccessible, openApp, test, waitForReport } from '../fixtures/page.ts';
import { serveApp } from '../fixtures/static-server.ts';

test('the example’s tarball is checked in one click, and its twin’s differences are listed', async ({ page, app }) => {
  await openApp(page, `${app.url}#/r/example`);
  await page.getByRole('link', { name: 'check its release tarball' }).click();
  const files = page.getByRole('region', { name: 'Is your download this release?' });
  await expect(files).toContainText('files match the tree of v1.1.0');
  await expect(files).toContainText('signed by chen@example.com');

  await page.goto(`${app.url}#/r/tampered`);
  await page.getByRole('link', { name: 'its release tarball', exact: true }).click();
  await expect(files.getByRole('list', { name: 'Added' })).toContainText('m4/lamp.m4');
  await expect(files.getByRole('list', { name: 'Changed' })).toContainText('foghorn.txt');
  await expect(files.getByRole('list', { name: 'Left out' })).toContainText('MANUAL.md');
  await expectAccessible(page);
  const report = await waitForReport(page, () => files.getByRole('button', { name: 'Audit this tag' }).click());
  expect(report.files).toMatchObject({ ref: 'refs/tags/v1.1.0', added: 1, changed: 1, missing: 1 });
});

test('a link’s archive gives the command’s report, and its evidence takes a zip or a folder', async ({ page }) => {
  const [ann, git, site] = [sshKey('ann'), new TestRepository(), scratch()];
  git.commit({ files: { 'src/a': 'a' } });
  const tag = git.tag('v1', { signer: ann });
  git.git(['archive', '-o', join(site, 'app.zip'), 'v1']);
  writeFileSync(join(git.dir, 'configure'), 'made');
  run('tar', ['-cJf', join(site, 'app.tar.xz'), '--exclude=.git', '.'], { cwd: git.dir });
  writeFileSync(join(site, 'signers'), ann.line());
  const given = { trust: 'signers', require: 'tag', ref: 'v1', files: 'app.tar.xz', 'files-except': 'configure' };
  const flags = Object.entries(given).flatMap(([name, value]) => [`--${name}`, value]);
  await sigtrail(['export', git.dir, ...flags], { cwd: site });
  const expected = (await sigtrail(['verify', 'evidence.zip', ...flags, '--json'], { cwd: site })).report();
  expect(expected).toMatchObject({ result: 'pass', files: { matched: 1, notCovered: 1 } });

  const app = await serveApp({ '/site/': site });
  const urls = { source: '/site/evidence.zip', trust: '/site/signers', files: '/site/app.tar.xz' };
  await openApp(page, `${app.url}?${new URLSearchParams({ ...given, ...urls })}#/tags/${tag}`);
  const { files, findings, summary } = expected;
  expect(await waitForReport(page)).toMatchObject({ files, findings, summary });

  const section = page.getByRole('region', { name: 'Is your download this release?' });
  await section.getByLabel('Choose an archive').setInputFiles(join(site, 'app.zip'));
  await expect(section).toContainText('app.zip: 1 file matches the tree of v1.');
  await section.locator('[webkitdirectory]').setInputFiles(git.dir);
  await expect(section.getByRole('list', { name: 'Not covered' })).toContainText('configure');
  await app.close();
});
