import { execSync } from 'node:child_process';
import { dirname, join } from 'node:path';
import { COMMAND, saved, sigtrail } from '../fixtures/command.ts';
import { scratch, sshKey, TestRepository, TOOL_ENV } from '../fixtures/git.ts';
import { pgpKey, stopGpg } from '../fixtures/openpgp.ts';
import {
  expect,
  expectAccessible,
  goToObject,
  goToTab,
  importBundle,
  openApp,
  test,
  waitForReport,
} from '../fixtures/page.ts';

test.afterAll(stopGpg);

const [ada, ben] = ['ada', 'ben'].map((name) => sshKey(name));
const press = (page, name) => () => page.getByRole('button', { name }).click();
const answer = (page) => page.locator('section:has(#answer)');

/** Began to sign after its second commit. */
function lateSigner() {
  const repository = new TestRepository();
  repository.commit();
  const lastUnsigned = repository.commit();
  for (let made = 0; made < 3; made++) repository.commit({ signer: ada });
  return { repository, lastUnsigned };
}

test('signed releases with their keys inside pass in two steps, and the pass says how little it shows', async ({
  page,
  app,
}) => {
  const [repository, chen] = [new TestRepository(), pgpKey('chen')];
  repository.commit({ files: { KEYS: chen.armored() } });
  repository.tag('v1.0', { signer: chen });
  await openApp(page, app.url);
  expect((await importBundle(page, repository.bundle())).answer).toBe('unproven');
  await expect(answer(page)).toContainText('Not proven yet');
  await expect(page.getByRole('navigation', { name: 'Sections' })).not.toContainText(/Chain|Journal/);

  const asked = await waitForReport(page, press(page, /Check this.*The release v1.0/));
  expect(asked).toMatchObject({ result: 'fail', level: { name: 'tag' }, inputs: { keys: [] } });
  const next = page.getByRole('region', { name: 'Next: confirm the signer' });
  await expect(next).toContainText(chen.fingerprint);
  await expectAccessible(page);
  const passed = await waitForReport(page, press(next, 'Trust this key'));
  expect(passed.result).toBe('pass');
  await expect(answer(page)).toContainText('Level: the tag only');
  await expect(answer(page)).toContainText(passed.level.unproved);
  await expect(page.locator('#answer')).toBeFocused();

  await goToTab(page, 'Scope');
  await page.getByLabel('Least number of signers').fill('2');
  expect(await waitForReport(page, press(page, 'Apply'))).toMatchObject({ result: 'fail', level: { minSigners: 2 } });
  await page.reload();
  expect((await waitForReport(page)).level).toMatchObject({ name: 'tag', minSigners: 2 });
  expect((await waitForReport(page, press(page, 'Check the whole repository'))).level.name).toBe('commits');

  await goToObject(page, passed.tags[0].oid);
  expect((await waitForReport(page, press(page, 'Check this release alone'))).result).toBe('pass');
  await page.getByRole('link', { name: 'Compare a download with this release' }).click();
  const comparison = page.getByRole('heading', { name: 'Is your download this release?' });
  await expect(comparison).toBeFocused();
  await expect(comparison).toBeInViewport();
});

test('"start from here" pins only once confirmed, and another tab follows when the pin goes', async ({
  page,
  app,
  context,
}) => {
  const { repository, lastUnsigned } = lateSigner();
  await openApp(page, app.url);
  await importBundle(page, repository.bundle());
  await press(page, /^Start from/)();
  await expect(page.getByRole('group', { name: 'Confirm the root' })).toContainText(`did:repo:${lastUnsigned}`);
  expect(await page.evaluate(() => window.outcomes.length)).toBe(1);
  expect((await waitForReport(page, press(page, 'I have confirmed it'))).chain.root).toBe(lastUnsigned);
  expect((await waitForReport(page, press(page, 'Trust this key'))).result).toBe('pass');

  const other = await context.newPage();
  await openApp(other, `${page.url()}/chain`);
  await waitForReport(other);
  expect((await waitForReport(page, press(other, 'Remove the pin'))).result).toBe('fail');
  await expect(answer(page)).toContainText('Not proven yet');
});

test("evidence of one release keeps its scope when the sender's keys are set aside", async ({ page, app }) => {
  const { repository } = lateSigner();
  repository.tag('v1', { signer: ada });
  const evidence = join(scratch(), 'evidence.zip');
  const inputs = ['--require', 'tag', '--ref', 'v1', '--trust', saved('ada.pub', ada.publicKey)];
  await sigtrail(['export', repository.dir, ...inputs, '--evidence', evidence]);
  await openApp(page, app.url);
  expect((await importBundle(page, evidence)).result).toBe('pass');
  const own = await waitForReport(page, press(page, 'Use only my own keys and pins'));
  expect(own).toMatchObject({ result: 'fail', level: { name: 'tag' }, inputs: { keys: [] }, findings: [] });
  await expect(page.getByRole('heading', { level: 1 })).toBeFocused();
  expect((await waitForReport(page, press(page, 'Trust this key'))).result).toBe('pass');
});

test('evidence from a pinned root asks for that root to be confirmed, not for a complete copy', async ({
  page,
  app,
}) => {
  const { repository } = lateSigner();
  const root = repository.commit({ signer: ada, files: { allowed_signers: ada.line() } });
  repository.commit({ signer: ada });
  const evidence = join(scratch(), 'evidence.zip');
  await sigtrail(['export', repository.dir, '--root', root, '--evidence', evidence]);
  await openApp(page, app.url);
  await importBundle(page, evidence);
  expect((await waitForReport(page, press(page, 'Use only my own keys and pins'))).answer).toBe('unproven');
  await expect(page.getByRole('group', { name: 'Confirm the root' })).toContainText(root);
  await expect(page.getByText('Get a complete copy')).toHaveCount(0);
  expect((await waitForReport(page, press(page, 'I have confirmed it'))).result).toBe('pass');
});

test('evidence is not said to be free of source code where clean merges may need some', async ({ page, app }) => {
  await openApp(page, app.url);
  await importBundle(page, lateSigner().repository.bundle());
  await goToTab(page, 'Scope');
  await page.getByLabel('if it is clean').check();
  await waitForReport(page, press(page, 'Apply'));
  await goToTab(page, 'Export');
  const card = page.getByRole('region', { name: 'Evidence' });
  await expect(card).toContainText('It may hold source code');
  await expect(card).not.toContainText('no source code');
});

test("the maintainer's path gives commands that work", async ({ page, app }) => {
  const { repository } = lateSigner();
  await openApp(page, app.url);
  await importBundle(page, repository.bundle());
  await page.getByRole('link', { name: 'Set up signing' }).click();
  await page.getByLabel(ada.fingerprint).check();
  await page.getByLabel('My own SSH key').check();
  await page.getByLabel('Its public file').fill(`${ben.path}.pub`);

  const bin = dirname(saved('sigtrail', `#!/bin/sh\nexec '${process.execPath}' '${COMMAND}' "$@"\n`));
  execSync('chmod +x sigtrail', { cwd: bin });
  const run = async (holding, env = {}) => {
    const command = await page.locator('pre', { hasText: holding }).first().textContent();
    const options = { cwd: repository.dir, env: { ...TOOL_ENV, PATH: `${bin}:${process.env.PATH}`, ...env } };
    return execSync(command, options).toString().trim();
  };
  repository.git(['config', 'user.name', ben.name]);
  repository.git(['config', 'user.email', ben.email]);
  const root = await run('git commit');
  await page.getByLabel('The root', { exact: true }).fill(root);
  repository.setRef('refs/remotes/origin/main', repository.commit({ signer: ada }));
  expect(await run(`sigtrail verify . --root ${root} --ref main`)).toMatch(/^PASS/);
  expect(await run('sigtrail export')).toContain('public/trust');
  repository.git(['clean', '-fdq']);
  expect(await run('--range', { TIP: repository.commit({ signer: ben }) })).toMatch(/^PASS/);
  await expect(run('--range', { TIP: repository.commit({ signer: sshKey('eve') }) })).rejects.toMatchObject({
    status: 1,
  });
  await expectAccessible(page);
});
