import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch, sshKey, TestRepository } from '../fixtures/git.ts';
import { pgpKey, stopGpg } from '../fixtures/openpgp.ts';
import * as ui from '../fixtures/page.ts';
import { sshKrl } from '../fixtures/ssh.ts';
import { serveApp } from '../fixtures/static-server.ts';
import { x509Authority, x509Signer } from '../fixtures/x509.ts';

const { expect, expectAccessible, goToObject, goToStart, goToTab, importBundle, openApp, test, waitForReport } = ui;

let alice, bob, carol, dave, oids, bundle;
test.beforeAll(() => {
  [alice, bob, carol] = [sshKey('alice'), sshKey('bob'), pgpKey('carol')];
  dave = x509Signer('dave', { issuer: x509Authority() });
  const repository = new TestRepository();
  const commitBy = (signer) => repository.commit({ signer, files: { file: signer.name } });
  oids = { alice: commitBy(alice), bob: commitBy(bob), carol: commitBy(carol), dave: commitBy(dave) };
  bundle = repository.bundle();
});
test.afterAll(stopGpg);

const file = (name, content) => ({ name, mimeType: 'application/octet-stream', buffer: Buffer.from(content) });
const button = (within, name) => within.getByRole('button', { name, exact: true });
const ownKeys = (page) => page.getByRole('list', { name: 'Your keys' }).getByRole('listitem');
const press = (page, name) => waitForReport(page, () => button(page, name).click());

function verdictOf(report, name) {
  const { verdict, reason } = report.commits.find(({ oid }) => oid === oids[name]);
  return reason ?? verdict;
}

async function paste(page, text) {
  await page.getByLabel('Or paste them').fill(text);
  await button(page, 'Read the text').click();
}

async function openKeys(page, app) {
  await openApp(page, app.url);
  await importBundle(page, bundle);
  await goToTab(page, 'Keys');
}

test('shows what it understood before it stores, and verdicts follow', async ({ page, app }) => {
  await openKeys(page, app);
  const signers = Buffer.from(`\ufeff${alice.line()}${bob.line('namespace="git"')}`, 'utf16le');
  await page.getByLabel('Choose key files').setInputFiles([file('signers', signers), file('KEYS', carol.armored())]);
  await expect(page.getByRole('list', { name: 'Keys found' }).getByText(alice.fingerprint)).toBeVisible();
  await expect(page.getByRole('alert')).toContainText(/Line 2\..*write namespaces=/);
  await expect(ownKeys(page)).toHaveCount(0);
  await expectAccessible(page);

  const report = await press(page, 'Add 2 items');
  expect(['alice', 'bob', 'carol'].map((name) => verdictOf(report, name))).toEqual([
    'trusted',
    'not-listed',
    'trusted',
  ]);
  await page.reload();
  await ownKeys(page).getByText(alice.email).click();
  await expect(ownKeys(page).first()).toContainText(/It signed 1 commit and 0 tags.*1 trusted/s);
  await expectAccessible(page);
});

test('labels, exports, revokes and removes a key', async ({ page, app }) => {
  await openKeys(page, app);
  await paste(page, alice.line());
  await press(page, 'Add 1 item');
  await ownKeys(page).getByText(alice.email).click();
  await button(page, 'Change').click();
  await page.getByLabel('Label').fill('Release laptop');
  await press(page, 'Save');
  await page.getByLabel('Find a key').fill('nobody');
  await expect(page.getByText('No key matches.')).toBeVisible();
  await page.getByLabel('Find a key').fill('release');
  await ownKeys(page).getByText('Release laptop').click();

  for (const name of ['Export', 'Export trusted keys']) {
    const [download] = await Promise.all([page.waitForEvent('download'), button(page, name).click()]);
    expect(readFileSync(await download.path(), 'utf8')).toBe(alice.line());
  }

  expect(verdictOf(await press(page, 'Revoke'), 'alice')).toBe('revoked');
  await paste(page, alice.line());
  await button(page, 'Add 1 item').click();
  await expect(page.getByText('You had revoked 1 of them, and that stands.')).toBeVisible();
  await expect(ownKeys(page)).toContainText('Revoked');

  await button(page, 'Remove').click();
  expect(verdictOf(await press(page, 'Yes, remove'), 'alice')).toBe('not-listed');
  await expect(page.getByRole('heading', { name: 'Your keys' })).toBeFocused();
});

test('a key is trusted for one repository, for all, or only known', async ({ page, app }) => {
  await openKeys(page, app);
  await paste(page, alice.publicKey);
  await press(page, 'Add 1 item');
  await paste(page, bob.publicKey);
  const form = page.getByRole('region', { name: 'Check what was found' });
  await form.getByLabel('Applies to').selectOption({ label: 'All repositories' });
  await press(page, 'Add 1 item');
  await paste(page, carol.armored());
  await page.getByRole('radio', { name: 'Only known' }).check();
  expect(verdictOf(await press(page, 'Add 1 item'), 'carol')).toBe('not-listed');

  await goToStart(page);
  const other = await importBundle(page, file('other.bundle', readFileSync(bundle)));
  expect(['alice', 'bob', 'carol'].map((name) => verdictOf(other, name))).toEqual(['not-listed', 'trusted', 'no-key']);
});

test('takes a KRL, but never part of a revocation list', async ({ page, app }) => {
  await openKeys(page, app);
  await paste(page, `${bob.publicKey}\n${alice.publicKey.slice(0, 40)}`);
  await page.getByRole('radio', { name: 'Revoked' }).check();
  await expect(button(page, 'Add 1 item')).toBeDisabled();
  await button(page, 'Discard').click();

  await page.getByLabel('Choose key files').setInputFiles(file('revoked.krl', sshKrl([`key: ${alice.publicKey}`])));
  const report = await press(page, 'Add 1 item');
  expect([verdictOf(report, 'alice'), verdictOf(report, 'bob')]).toEqual(['revoked', 'not-listed']);
});

test('refuses a private key, and keeps nothing of it', async ({ page, app }) => {
  await openApp(page, `${app.url}#/keys`);
  await paste(page, bob.line() + readFileSync(alice.path, 'utf8'));
  await expect(page.getByRole('alert')).toContainText('holds a private key');
  await expect(page.getByLabel('Or paste them')).toHaveValue('');
  await expect(page.getByRole('button', { name: /^Add/ })).toHaveCount(0);
  await expect(page.getByText('You have added no keys.')).toBeVisible();
  await expectAccessible(page);
});

test("a forge's key counts only once the auditor says so", async ({ page, app }) => {
  await openKeys(page, app);
  await paste(page, carol.armored());
  await page.getByLabel('A forge’s key').check();
  await expect(page.getByLabel('Signing email')).toHaveValue(carol.email);
  await page.getByLabel('Signing name').fill('Example Forge');
  await page.getByRole('radio', { name: 'Only known' }).check();
  expect(verdictOf(await press(page, 'Add 1 item'), 'carol')).toBe('forge-key');

  await ownKeys(page).getByText('Forge: Example Forge').click();
  await button(page, 'Change').click();
  await page.getByRole('radio', { name: 'Trusted' }).check();
  expect(verdictOf(await press(page, 'Save'), 'carol')).toBe('trusted');
  await expect(ownKeys(page)).toContainText(`Example Forge <${carol.email}>`);
});

test("trusts GitHub's keys in one step", async ({ page, app }) => {
  await openApp(page, `${app.url}#/keys`);
  await button(page, 'Trust GitHub’s keys').click();
  await expect(ownKeys(page)).toHaveText([/Forge: GitHub.*EB23.*Trusted/s, /Forge: GitHub.*2194.*Trusted/s]);
  await expect(button(page, 'Trust GitHub’s keys')).toHaveCount(0);
});

test("a link's keys are its own until the auditor keeps them", async ({ page, app }) => {
  const served = { 'repo.bundle': readFileSync(bundle), signers: alice.line() + bob.line() };
  await page
    .context()
    .route(/\/given\/[^?]*$/, (route) => route.fulfill({ body: served[route.request().url().split('/').at(-1)] }));
  const query = new URLSearchParams({ source: `${app.url}given/repo.bundle`, trust: `${app.url}given/signers` });
  await openApp(page, `${app.url}?${query}`);
  expect(verdictOf(await waitForReport(page), 'alice')).toBe('trusted');
  await goToTab(page, 'Keys');
  await expect(ownKeys(page)).toHaveCount(0);

  const brought = page.getByRole('list', { name: 'Keys from this link' });
  await brought.getByText(alice.email).click();
  await expectAccessible(page);
  await brought.getByLabel('Applies to').selectOption({ label: 'All repositories' });
  await press(page, 'Keep as my own');
  await openApp(page, `${app.url}#/keys`);
  await expect(ownKeys(page)).toHaveText([/alice@example.com/]);
});

test('one step leads from an unknown signer to trust, in each format', async ({ page, app }) => {
  await openApp(page, app.url);
  await importBundle(page, bundle);
  const offer = page.getByRole('article').getByRole('group', { name: 'Trust this signer' });

  await goToObject(page, oids.alice);
  await expect(offer).toContainText(alice.fingerprint);
  await expectAccessible(page);
  const report = await press(page, 'Trust this key');
  expect([verdictOf(report, 'alice'), verdictOf(report, 'bob')]).toEqual(['trusted', 'not-listed']);

  await goToObject(page, oids.dave);
  await expect(offer).toContainText(dave.fingerprint);
  await expect(offer).toContainText('Its issuer is not checked');
  expect(verdictOf(await press(page, 'Trust this certificate'), 'dave')).toBe('trusted');

  await goToObject(page, oids.carol);
  await offer.getByLabel('Choose the signer’s key file').setInputFiles(file('wrong', bob.publicKey));
  await expect(offer.getByRole('alert')).toContainText('does not hold the key');
  await offer.getByLabel('Choose the signer’s key file').setInputFiles(file('KEYS', carol.armored()));
  await expect(offer).toContainText(carol.fingerprint);
  expect(verdictOf(await press(page, 'Trust this key'), 'carol')).toBe('trusted');
});

test.describe('a key that lies in the repository', () => {
  let project, release;
  test.beforeAll(() => {
    project = new TestRepository();
    release = project.commit({ signer: carol, files: { 'docs/KEYS': carol.armored() } });
  });
  const verdictIn = (report) => report.commits.find(({ oid }) => oid === release).verdict;

  test('is trusted by pasting its fingerprint', async ({ page, app }) => {
    await openApp(page, app.url);
    await importBundle(page, project.bundle());
    await goToTab(page, 'Keys');
    const section = page.getByRole('region', { name: 'Trust a key by its fingerprint' });
    const field = section.getByLabel('Paste a fingerprint');
    await field.fill(carol.fingerprint.slice(-16));
    await expect(section).toContainText('is a key id');
    await expect(section.getByRole('button')).toHaveCount(0);

    await field.fill(carol.fingerprint.toLowerCase().replace(/.{4}/g, '$& '));
    await expect(section).toContainText(
      /own claim\s*carol <carol@.*docs\/KEYS in main.*It signed 1 commit.*1 untrusted/s,
    );
    await expectAccessible(page);
    expect(verdictIn(await press(page, 'Trust this fingerprint'))).toBe('trusted');
    await expect(section).toContainText('1 trusted');
    await expect(field).toBeFocused();
    expect(verdictIn(await waitForReport(page, () => page.reload()))).toBe('trusted');
  });

  test("is trusted by an embedding page's fingerprints, spaced or not", async ({ page }) => {
    const folder = scratch();
    const app = await serveApp({ '/site/': folder });
    const fingerprints = `${carol.fingerprint.replace(/.{4}/g, '$& ')}, ${alice.fingerprint} ${bob.fingerprint}`;
    const element = `<sigtrail-verifier source="a.bundle" trust-key="${fingerprints}" trust-forge="github">`;
    copyFileSync(project.bundle(), join(folder, 'a.bundle'));
    writeFileSync(
      join(folder, 'a.html'),
      `<script src="${new URL('sigtrail-verifier.js', app.url)}"></script>${element}`,
    );
    await openApp(page, `${app.origin}/site/a.html`);
    const report = await waitForReport(page).finally(() => app.close());
    expect([verdictIn(report), report.inputs.keys.length]).toEqual(['trusted', 5]);
  });

  test("is trusted from its signer's row, and the focus stays", async ({ page, app }) => {
    await openApp(page, app.url);
    await importBundle(page, project.bundle());
    await goToTab(page, 'Signers');
    await button(page, 'I know this signer').click();
    const offer = page.getByRole('group', { name: 'Trust this signer' });
    await expect(offer).toContainText(/own claim\s*carol <carol@.*docs\/KEYS in main/s);
    await expectAccessible(page);
    expect(verdictIn(await press(page, 'Trust this key'))).toBe('trusted');
    await expect(button(page, 'I know this signer')).toHaveCount(0);
    await expect(offer).toBeFocused();
    await goToTab(page, 'Keys');
    await expect(ownKeys(page)).toContainText('OpenPGP fingerprint');
  });

  test('leaves the focus in the page when trusting it takes its cause away', async ({ page, app }) => {
    await openApp(page, app.url);
    await importBundle(page, project.bundle());
    await button(page, 'I know this signer').click();
    await press(page, 'Trust this key');
    await expect(page.getByRole('group', { name: 'Trust this signer' })).toHaveCount(0);
    await expect(page.locator('main :focus')).toHaveCount(1);
  });
});
