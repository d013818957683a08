import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch, START_TIME, TestRepository } from '../fixtures/git.ts';
import * as ui from '../fixtures/page.ts';
import { rekorLog, trustedRoot } from '../fixtures/rekor.ts';
import { serveApp } from '../fixtures/static-server.ts';
import { OIDC_ISSUER, sigstoreSigner, x509Authority } from '../fixtures/x509.ts';

const { expect, expectAccessible, goToObject, goToTab, importBundle, openApp, test, waitForReport } = ui;

test("an identity is trusted from its signer's row or by name, with all its certificates", async ({ page, app }) => {
  const [issuer, log] = [x509Authority(), rekorLog()];
  const repository = new TestRepository();
  const first = repository.commit({ signer: sigstoreSigner('ada', { issuer }), email: 'ada@home.example' });
  const renewed = sigstoreSigner('ada', { issuer });
  const logged = log.record(repository, 'commit', repository.commit({ signer: renewed }), renewed, START_TIME + 20_000);
  repository.setRef('refs/heads/main', logged);
  const job = repository.commit({ signer: sigstoreSigner('job', { issuer, uri: 'https://ci.example/release' }) });
  const verdictsIn = ({ commits }) => [first, logged, job].map((id) => commits.find(({ oid }) => oid === id).verdict);
  const press = (name) => waitForReport(page, () => page.getByRole('button', { name, exact: true }).click());

  await openApp(page, app.url);
  await importBundle(page, repository.bundle());
  await goToTab(page, 'Keys');
  await expect(page.getByRole('region', { name: 'Trust a Sigstore identity' })).toContainText(/as\s+of 20\d\d-/);
  await page.getByLabel('Or paste them').fill(trustedRoot({ chains: [[issuer]], logs: [log] }));
  await page.getByRole('button', { name: 'Read the text' }).click();
  expect(verdictsIn(await press('Add 1 item'))).toEqual(['untrusted', 'trusted', 'untrusted']);

  await goToTab(page, 'Signers');
  const row = page.getByRole('row').filter({ hasText: 'ada@example.com' });
  await expect(row).toContainText(/confirmed by https:\/\/idp\.example.*2 commits.*1 dated by a log/s);
  await row.getByRole('button', { name: 'I know this signer' }).click();
  await expect(page.getByRole('group', { name: 'Trust this signer' })).toContainText(OIDC_ISSUER);
  await expectAccessible(page);
  const report = await press('Trust this identity');
  expect([verdictsIn(report), report.findings]).toEqual([['trusted', 'trusted', 'untrusted'], []]);

  await goToTab(page, 'Keys');
  await page.getByLabel('Email or workload URI').fill('https://ci\\.example/.*');
  await page.getByLabel('OIDC issuer').fill(OIDC_ISSUER);
  await page.getByLabel('The identity is an RE2 pattern').check();
  expect((await press('Trust the identity')).result).toBe('pass');
  await expectAccessible(page);
  expect((await waitForReport(page, () => page.reload())).result).toBe('pass');
  await goToObject(page, logged);
  await expect(page.getByText("It is the transparency log's")).toBeVisible();
});

test('an embedding page lists identities, and no other counts', async ({ page }) => {
  const [issuer, repository, folder] = [x509Authority(), new TestRepository(), scratch()];
  const oids = ['ada', 'bob', 'eve'].map((name) => repository.commit({ signer: sigstoreSigner(name, { issuer }) }));
  copyFileSync(repository.bundle(), join(folder, 'a.bundle'));
  writeFileSync(join(folder, 'ca.pem'), issuer.pem);
  const app = await serveApp({ '/site/': folder });
  writeFileSync(
    join(folder, 'a.html'),
    `<script src="${new URL('sigtrail-verifier.js', app.url)}"></script>
     <sigtrail-verifier source="a.bundle" trust="ca.pem" certificate-oidc-issuer="${OIDC_ISSUER}"
       certificate-identity="ada@example.com bob@example.com">`,
  );
  await openApp(page, `${app.origin}/site/a.html`);
  const { commits } = await waitForReport(page).finally(() => app.close());
  expect(oids.map((id) => commits.find(({ oid }) => oid === id).reason)).toEqual([null, null, 'not-listed']);
});
