import { cpSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { findWebKit } from '../../scripts/chromium.ts';
import { Story } from '../fixtures/chain.ts';
import { saved, sigtrail } from '../fixtures/command.ts';
import { serveGit } from '../fixtures/git-server.ts';
import { scratch, sshKey } from '../fixtures/git.ts';
import { largeBundle, MANY_SIGNED, manySigned } from '../fixtures/long-history.ts';
import { pgpKey } from '../fixtures/openpgp.ts';
import { expect, test } from '../fixtures/page.ts';
import { DIST, serveFolders } from '../fixtures/static-server.ts';
import { launchWebKit } from '../fixtures/webkit.ts';
import { x509Authority, x509Signer } from '../fixtures/x509.ts';

// CI must not pass by leaving a browser out.
test.skip(!findWebKit() && !process.env.CI, 'WebKitWebDriver or Xvfb is not on PATH.');

/** WebDriver cannot run a script before the page's own, so a test's copy of the page loads this one. */
const RECORDER = `for (const type of ['sigtrail:report', 'sigtrail:error'])
  addEventListener(type, ({ detail }) => (window.outcome = JSON.stringify(detail)));`;

const byCommand = async (...args) => (await sigtrail(['verify', ...args, '--json'])).report();
const example = (name) => resolve('src/ui/example', name);
const button = (text) => `//button[normalize-space() = "${text}"]`;
let browser, ada, story, tip;

test.beforeAll(async () => {
  ada = sshKey('ada');
  const others = [sshKey('ben', { type: 'ecdsa' }), sshKey('cy', { type: 'rsa', bits: 2048 })];
  const team = [ada, ...others];
  story = new Story(ada);
  tip = team.reduce((parent, signer) => story.add(signer, parent, team), story.root);
  const altered = story.read('commit', story.add(ada, tip, team, { on: null })).toString();
  story.setRef('refs/heads/altered', story.write('commit', altered.replace('A change', 'Altered')));
  browser = await launchWebKit();
});
test.afterAll(() => browser?.close());

async function nextReport() {
  const read = () => browser.evaluate(() => window.outcome ?? null);
  await expect.poll(read, { intervals: [100], timeout: 60_000 }).not.toBeNull();
  const outcome = JSON.parse(await read());
  await browser.evaluate(() => delete window.outcome);
  expect(outcome.message, 'No audit was possible').toBeUndefined();
  return outcome;
}

function serveRecordedApp(mounts) {
  const folder = scratch();
  cpSync(join(DIST, 'app'), folder, { recursive: true });
  const page = readFileSync(join(folder, 'index.html'), 'utf8');
  const [, entry] = /<script type="module"[^>]* src="([^"]+)"/.exec(page);
  saved(entry, RECORDER + readFileSync(join(folder, entry), 'utf8'), folder);
  return serveFolders({ ...mounts, '/': folder });
}

test('clones, stores, updates, and audits again with the servers gone', async () => {
  const [host, remote] = await Promise.all([serveRecordedApp(), serveGit(story)]);
  await browser.goto(host.origin);
  await browser.type('form input', remote.url);
  await browser.click(button('Clone and audit'));
  const report = await nextReport();
  expect(report).toEqual(await byCommand(story.dir));
  expect(report.counts.commits).toMatchObject({ trusted: 4, invalid: 1 });
  await browser.find('[aria-label="The chain of trust"] svg .authority');

  story.add(ada, tip, [ada]);
  await browser.goto(host.origin);
  await browser.click(button('Update repo'));
  await browser.click(button('Fetch and audit'));
  const { commits } = await nextReport();
  expect(commits).toEqual((await byCommand(story.dir)).commits);
  await expect.poll(() => browser.evaluate(() => navigator.serviceWorker.controller?.state)).toBe('activated');

  await Promise.all([remote.close(), host.close()]);
  await browser.reload();
  expect((await nextReport()).commits).toEqual(commits);
  await browser.goto(host.origin);
  await browser.click('a[href="#/r/example"]');
  expect(await nextReport()).toEqual(
    await byCommand(example('lighthouse.bundle'), '--profile', example('profile.json')),
  );
  await browser.goto(host.origin);
  await browser.type('input[type=file]', manySigned());
  expect((await nextReport()).counts.commits).toMatchObject(MANY_SIGNED);
});

test('a page that is kept for Back holds no other up, and catches up when it is shown again', async () => {
  const own = new Story(ada);
  const [host, remote] = await Promise.all([serveRecordedApp(), serveGit(own)]);
  const update = async () => {
    await browser.click(button('Update repo'));
    await browser.click(button('Fetch and audit'));
  };
  await browser.goto(host.origin);
  await browser.type('form input', remote.url);
  await browser.click(button('Clone and audit'));
  await nextReport();

  const first = own.add(ada, own.root, [ada]);
  const record = await browser.evaluate(() => `sigtrail-record-${location.hash.split('/')[2]}`);
  await browser.goto(`${host.origin}/?left`);
  // Holds the update up at its last step, where it has a lock of its own, until the page is left.
  await browser.evaluate((name) => {
    window.isKept = true;
    navigator.locks.request(name, () => new Promise((left) => addEventListener('pagehide', left)));
  }, record);
  await update();
  const awaited = async () => (await navigator.locks.query()).pending.map(({ name }) => name);
  await expect.poll(() => browser.evaluate(awaited)).toContain(record);
  await browser.goto(host.origin);
  await update();
  expect((await nextReport()).commits).toHaveLength(2);

  own.add(ada, first, [ada]);
  await browser.evaluate(() => history.go(-2));
  await expect.poll(() => browser.evaluate(() => window.isKept ?? null)).toBe(true);
  expect((await nextReport()).commits).toHaveLength(3);
  await Promise.all([remote.close(), host.close()]);
});

test('keeps a picked bundle across a reload', async () => {
  const host = await serveRecordedApp();
  await browser.goto(host.origin);
  await browser.type('input[type=file]', story.bundle());
  const report = await nextReport();
  expect(report).toEqual(await byCommand(story.dir));
  await browser.reload();
  expect((await nextReport()).commits).toEqual(report.commits);
  await host.close();
});

test('takes a large download', async () => {
  const { path, commit } = largeBundle();
  const host = await serveRecordedApp({ '/files/': dirname(path) });
  await browser.goto(`${host.origin}/?source=/files/large.bundle&root=${commit}`);
  expect(await nextReport()).toMatchObject({ result: 'pass', findings: [] });
  await host.close();
});

test('opens a bundle in the single file', async () => {
  await browser.goto(pathToFileURL(join(DIST, 'sigtrail.html')).href);
  await browser.evaluate(`() => { ${RECORDER} }`);
  await browser.type('input[type=file]', manySigned());
  expect(await nextReport()).toEqual(await byCommand(manySigned()));
});

test('an embed from another site checks SSH, OpenPGP and X.509 signatures', async () => {
  const [mixed, issuer, docs] = [new Story(ada), x509Authority(), scratch()];
  const pgpKeys = ['ed25519', 'nistp256', 'rsa2048'].map((algorithm) => pgpKey(algorithm, { algorithm }));
  const signers = [...pgpKeys, ...['p256', 'rsa'].map((type) => x509Signer(type, { issuer, type }))];
  signers.reduce((parent, signer) => mixed.add(signer, parent, null), mixed.root);
  const keys = saved('keys', [ada.line(), issuer.pem, ...pgpKeys.map((key) => key.armored())].join(''));
  const inputs = [mixed.dir, '--no-chain', '--trust', keys];
  await sigtrail(['export', ...inputs, '--site', join(docs, 'trust')]);
  const host = await serveFolders({ '/': docs });
  const element = `<sigtrail-verifier size="full" source="${host.origin}/trust/evidence.zip"></sigtrail-verifier>`;
  const scripts = `<script>${RECORDER}</script><script src="${host.origin}/trust/app/sigtrail-verifier.js"></script>`;
  saved('index.html', `<!doctype html>${scripts}${element}`, docs);

  await browser.goto(host.origin.replace('127.0.0.1', 'localhost'));
  const report = await nextReport();
  expect(report).toEqual(await byCommand(...inputs));
  expect(report).toMatchObject({ result: 'pass', counts: { commits: { trusted: 6 } } });
  await browser.enterFrame(() => document.querySelector('sigtrail-verifier').shadowRoot.querySelector('iframe'));
  await expect.poll(() => browser.evaluate(() => document.body.innerText)).toContain(report.summary);
  await expect.poll(() => browser.evaluate(() => Math.abs(innerHeight - document.body.offsetHeight))).toBeLessThan(2);
  await host.close();
});
