import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { profileFrom } from '../../src/audit/inputs.ts';
import { exportReport } from '../../src/evidence/formats.ts';
import { writeProfileFile } from '../../src/evidence/profile-file.ts';
import { scratch, sshKey, TestRepository } from '../fixtures/git.ts';
import { expect, expectAccessible, goToTab, importBundle, openApp, test, waitForReport } from '../fixtures/page.ts';
import { x509Authority, x509Crl, x509Signer } from '../fixtures/x509.ts';

const HOSTILE = '<img src=x onerror=alert(1)> \u202egnp.exe';
let made;

/** A history whose verdicts depend on the profile: a pin, an authority and its CRL. */
async function project() {
  const alice = sshKey('alice');
  const issuer = x509Authority('Example Root', { type: 'ed25519' });
  const signers = ['p256', 'p521', 'rsa', 'p384'].map((type, at) => x509Signer(`dev${at}`, { issuer, type }));
  const repository = new TestRepository();
  const root = repository.commit({ signer: alice });
  repository.commit({ signer: alice, files: { allowed_signers: alice.line(), 'main.c': 'source' } });
  for (const signer of signers) repository.commit({ signer, message: HOSTILE });
  const file = (name, { pem }) => ({ name, bytes: new Uint8Array(Buffer.from(pem)) });
  const keys = { trust: [file('ca.pem', issuer)], revoked: [file('ca.crl', x509Crl(issuer, [signers[3]]))] };
  const profile = join(scratch(), 'team.profile.json');
  writeFileSync(profile, writeProfileFile(await profileFrom({ origin: 'auditor', root, ...keys })));
  return { bundle: repository.bundle(), profile, issuer };
}

async function auditWithProfile(page, app) {
  made ??= await project();
  await openApp(page, app.url);
  expect((await importBundle(page, made.bundle)).counts.commits.trusted).toBe(2);
  await goToTab(page, 'Export');
  await page.getByLabel('Load a profile').setInputFiles(made.profile);
  await expect(page.getByText(made.issuer.fingerprint)).toBeVisible();
  await expectAccessible(page);
  const report = await waitForReport(page, () => page.getByRole('button', { name: 'Use this profile' }).click());
  expect(report.commits.map(({ verdict, reason }) => reason ?? verdict)).toEqual([
    'revoked',
    ...Array(5).fill('trusted'),
  ]);
  return report;
}

async function download(page, what) {
  const [file] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('button', { name: `Download ${what}` }).click(),
  ]);
  const path = join(scratch(), file.suggestedFilename());
  await file.saveAs(path);
  return path;
}

test("evidence gives the same report in an empty browser profile, as the sender's claims", async ({
  page,
  app,
  browser,
}) => {
  const report = await auditWithProfile(page, app);
  const evidence = await download(page, 'evidence');
  await expect(page.getByText('Its audit fails')).toBeVisible();

  const context = await browser.newContext();
  const reader = await context.newPage();
  await openApp(reader, app.url);
  expect(await importBundle(reader, evidence)).toEqual({ ...report, changes: null });
  await expect(reader.getByText(/evidence file's sender/).first()).toBeVisible();

  // Nothing of the sender's stays behind to judge another repository.
  await reader.goto('about:blank');
  await openApp(reader, app.url);
  expect(await importBundle(reader, made.bundle)).toMatchObject({ inputs: { keys: [] }, chain: { pinned: false } });
  await context.close();
});

test('every download is the report, and the exported page stands alone', async ({ page, app }) => {
  const report = await auditWithProfile(page, app);
  expect(readFileSync(await download(page, 'profile'), 'utf8')).toBe(readFileSync(made.profile, 'utf8'));
  let path;
  for (const format of ['json', 'csv', 'sarif', 'html']) {
    path = await download(page, format.toUpperCase());
    expect(path).toMatch(new RegExp(`repo\\.report\\.${format}$`));
    expect(readFileSync(path, 'utf8')).toBe(exportReport(report, format, { name: 'repo', date: new Date() }));
  }

  const noise = [];
  page.on('console', (message) => noise.push(message.text()));
  page.on('request', (request) => noise.push(request.url()));
  await page.goto(pathToFileURL(path).href);
  await expect(page.getByText('<img src=x onerror=alert(1)> ⟨U+202E⟩gnp.exe').first()).toBeVisible();
  await expect(page.getByRole('table').first()).toHaveCSS('border-collapse', 'collapse');
  expect(noise).toEqual([pathToFileURL(path).href]);
  await expectAccessible(page);
});

test('a faulty profile names its field and changes nothing', async ({ page, app }) => {
  made ??= await project();
  await openApp(page, app.url);
  await importBundle(page, made.bundle);
  await goToTab(page, 'Export');
  const buffer = Buffer.from(readFileSync(made.profile, 'utf8').replace('"trusted"', '"trust"'));
  await page.getByLabel('Load a profile').setInputFiles({ name: 'p.json', mimeType: 'application/json', buffer });
  await expect(page.getByText(/keys\[\d\]\.role must be one of/)).toBeVisible();
  await expect(page.getByRole('button', { name: 'Use this profile' })).toHaveCount(0);
});
