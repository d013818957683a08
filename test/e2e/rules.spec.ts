import { readFileSync } from 'node:fs';
import { sshKey, TestRepository } from '../fixtures/git.ts';
import {
  expect,
  expectAccessible,
  goToObject,
  goToStart,
  goToTab,
  importBundle,
  openApp,
  test,
  waitForReport,
} from '../fixtures/page.ts';

const alice = sshKey('alice');
const repository = new TestRepository();
repository.commit({ signer: alice, message: 'JIRA-1 Start\n', files: { '.allowed_signers': alice.line() } });
const wip = repository.commit({ signer: alice, message: 'WIP\n', files: { 'setup.exe': '' } });
const byGuest = repository.commit({
  signer: { ...alice, env: { GIT_AUTHOR_NAME: 'Guest', GIT_AUTHOR_EMAIL: 'guest@example.org' } },
  message: 'JIRA-2 A patch\n',
});
const bundle = repository.bundle();

const file = (name, content) => ({ name, mimeType: 'text/plain', buffer: Buffer.from(content) });
const rule = (page, name) => page.locator(`[data-rule="${name}"]`);
const applyButton = (page) => page.getByRole('button', { name: 'Apply the rules' });

async function apply(page) {
  const { findings } = await waitForReport(page, () => applyButton(page).click());
  return findings.filter(({ severity }) => severity === 'error').map(({ code, oid }) => [code, oid]);
}

test.beforeEach(async ({ page, app }) => {
  await openApp(page, app.url);
  await importBundle(page, bundle);
  await goToTab(page, 'Rules');
});

test('a pattern is explained and previewed as it is typed, then applied and kept', async ({ page }) => {
  const field = page.getByLabel('Messages must match');
  await field.pressSequentially('^(?!WIP)');
  await expect(field).toHaveAccessibleDescription(/no lookahead/);
  await expect(applyButton(page)).toBeDisabled();
  await page.getByLabel('Maximum file size').pressSequentially('0.5');
  await expect(page.getByLabel('Maximum file size')).toHaveValue('0.5');
  await expect(rule(page, 'max_file_size')).toContainText('Would have rejected nothing');

  await field.fill('^JIRA-\\d+');
  await page.getByText('Would have rejected 1 commit').click();
  await expectAccessible(page);
  await rule(page, 'commit_message_regex')
    .getByRole('link', { name: wip.slice(0, 10) })
    .click();
  await page.goBack();
  await expect(field).toHaveValue('^JIRA-\\d+');

  expect(await apply(page)).toEqual([['rule:commit_message_regex', wip]]);
  await page.reload();
  await expect(field).toHaveValue('^JIRA-\\d+');
  await expect(page.getByText('2 rules in force.')).toBeVisible();
});

test('rules are imported and exported, and a bad file changes nothing', async ({ page }) => {
  const picker = page.getByLabel('Import rules');
  await picker.setInputFiles(file('rules.json', '{"id": 1, "file_name_regex": "\\\\.exe$", "member_check": null}'));
  await expect(rule(page, 'file_name_regex')).toContainText('Would have rejected 1 commit');
  await picker.setInputFiles(file('rules.json', '{"prevent_secrets": "yes"}'));
  await expect(page.getByRole('alert')).toContainText('prevent_secrets must be true or false');

  await page.getByLabel('OpenPGP').check();
  await expect(rule(page, 'allowed_signature_formats')).toContainText('Would have rejected 3 commits');
  const [download] = await Promise.all([page.waitForEvent('download'), page.getByText('Export rules').click()]);
  expect(JSON.parse(readFileSync(await download.path(), 'utf8'))).toMatchObject({
    file_name_regex: '\\.exe$',
    allowed_signature_formats: ['openpgp'],
  });
  await page.getByRole('button', { name: 'Discard changes' }).click();
  await expect(page.getByLabel('Prohibited file names')).toHaveValue('');
});

test('people are shown before they are used', async ({ page }) => {
  await page.getByLabel('Authors and committers must be users').check();
  await expect(rule(page, 'member_check')).toContainText('needs a list of people');
  const csv = `\ufeffStaff\r\nName;E-Mail;Key\r\nalice;${alice.email};${alice.publicKey}\r\nZoë;;\r\n`;
  await page.getByLabel('Import people').setInputFiles(file('staff.csv', Buffer.from(csv, 'utf16le')));
  await expect(page.getByRole('cell', { name: alice.email })).toBeVisible();
  await expect(page.getByText('Row 4 was left out')).toBeVisible();
  await expect(rule(page, 'member_check')).toContainText('needs a list of people');
  await expectAccessible(page);

  await page.getByRole('button', { name: 'Use this list' }).click();
  await expect(rule(page, 'member_check')).toContainText('Would have rejected 1 commit');
  expect(await apply(page)).toEqual([['rule:member_check', byGuest]]);
});

test('a pasted signing section names what history cannot show', async ({ page }) => {
  const section = rule(page, 'forge_signing');
  const paste = async (text) => {
    await section.getByRole('textbox').fill(text);
    await section.getByRole('button', { name: 'Read the section' }).click();
  };
  await paste('[repository.signing]\nMERGES = reviewed');
  await expect(section.getByRole('alert')).toContainText('not a condition of MERGES');
  await paste('[repository.signing]\nMERGES = approved, headsigned');
  await expect(section).toContainText('whether the pull request was approved');
  await expect(section).toContainText('needs the instance’s key');
});

test('a template is copied to another repository, which keeps its copy', async ({ page }) => {
  await page.getByLabel('Reject secret files').check();
  await page.getByLabel('Template name').fill('House rules');
  await page.getByRole('button', { name: 'Save as a template' }).click();
  await expect(page.getByText('Saved the template')).toBeVisible();

  const other = new TestRepository();
  const leak = other.commit({ signer: alice, files: { id_rsa: '', '.allowed_signers': alice.line() } });
  await goToStart(page);
  await importBundle(page, other.bundle());
  await goToTab(page, 'Rules');
  await expect(page.getByLabel('Reject secret files')).not.toBeChecked();
  await page.getByRole('button', { name: /Copy to this repository.*House rules/ }).click();
  expect(await apply(page)).toEqual([['rule:prevent_secrets', leak]]);
  await page.getByRole('button', { name: /Delete.*House rules/ }).click();
  await expect(page.getByRole('button', { name: /Copy to this repository/ })).toHaveCount(0);
  await expect(page.getByLabel('Reject secret files')).toBeChecked();
});

test('a commit shows what the forges would say', async ({ page }) => {
  await goToObject(page, byGuest);
  const views = page.getByRole('region', { name: /Why does the forge say something else\?.*Prediction/ });
  await expect(views.getByRole('definition')).toHaveText([
    /^G \(good\)/,
    /^Verified/,
    /^Partially verified/,
    /^Verified/,
    /^Verified/,
    /^Unverified\s*Differs from sigtrail\s*Gogs reads only OpenPGP/,
  ]);
  await expectAccessible(page);
});
