import { randomBytes } from 'node:crypto';
import { serveGit } from '../fixtures/git-server.ts';
import { sshKey, TestRepository } from '../fixtures/git.ts';
import {
  expect,
  goToStart,
  goToTab,
  openApp,
  startClone,
  test,
  waitForFailure,
  waitForReport,
} from '../fixtures/page.ts';
import { listen } from '../fixtures/static-server.ts';

const credentials = { username: 'ada', password: 'correct-horse' };
const servers = [];

async function started(starting) {
  servers.push(await starting);
  return servers.at(-1);
}

function project(options) {
  const ada = sshKey('ada');
  const repo = new TestRepository(options);
  repo.commit({ signer: ada });
  repo.commit({ signer: ada, files: { allowed_signers: ada.line() } });
  return { ada, repo };
}

const failureOf = (page, ...clone) => waitForFailure(page, () => startClone(page, ...clone));

/** Every record and file in the store, as text. */
function storedText(page) {
  return page.evaluate(async () => {
    const result = (request) => new Promise((done) => (request.onsuccess = () => done(request.result)));
    const database = await result(indexedDB.open('sigtrail'));
    const texts = [];
    for (const name of database.objectStoreNames) {
      for (const value of await result(database.transaction(name).objectStore(name).getAll())) {
        texts.push(value instanceof Blob ? await value.text() : JSON.stringify(value));
      }
    }
    return texts.join('\n') + JSON.stringify(localStorage);
  });
}

test.beforeEach(({ page, app }) => openApp(page, app.url));
test.afterEach(() => Promise.all(servers.splice(0).map((server) => server.close())));

test('a SHA-256 remote is cloned, fetched again, and audited once the server is gone', async ({ page }) => {
  const { ada, repo } = project({ hash: 'sha256' });
  repo.commitTree({ ref: 'refs/_shiplog/journal/prod' });
  const server = await started(serveGit(repo));
  const first = await waitForReport(page, () => startClone(page, server.url));
  expect(first).toMatchObject({ scope: { hash: 'sha256' }, shiplog: { journals: ['refs/_shiplog/journal/prod'] } });

  const tip = repo.commit({ signer: ada });
  await goToStart(page);
  await page.getByRole('button', { name: 'Update repo' }).click();
  const second = await waitForReport(page, () => page.getByRole('button', { name: 'Fetch and audit' }).click());
  expect(second.changes).toMatchObject({ newCommits: 1, advancedRefs: ['refs/heads/main'] });

  await server.close();
  await page.reload();
  expect((await waitForReport(page)).commits).toContainEqual(expect.objectContaining({ oid: tip, verdict: 'trusted' }));
});

const ALLOWS_LESS = { config: { 'uploadpack.allowFilter': true, 'uploadpack.allowAnySHA1InWant': true } };
const bytesSent = ({ requests }) => requests.reduce((sum, { answerBytes }) => sum + answerBytes, 0);

test('a large file is left out of a clone, fetched for a rule, and then kept', async ({ page }) => {
  const { ada, repo } = project();
  const oid = repo.commit({ signer: ada, files: { 'large.bin': randomBytes(1_100_000) } });
  const server = await started(serveGit(repo, ALLOWS_LESS));
  expect((await waitForReport(page, () => startClone(page, server.url))).result).toBe('pass');
  expect(bytesSent(server)).toBeLessThan(10_000);

  await goToTab(page, 'Rules');
  await page.getByLabel('Maximum file size').fill('1');
  const { findings } = await waitForReport(page, () => page.getByRole('button', { name: 'Apply the rules' }).click());
  expect(findings.filter(({ severity }) => severity === 'error')).toMatchObject([{ code: 'rule:max_file_size', oid }]);
  await server.close();
  await page.reload();
  expect((await waitForReport(page)).findings).toEqual(findings);
});

test('a link to a tag fetches no history until the whole repository is asked for', async ({ page, app }) => {
  const { ada, repo } = project();
  repo.commit({ signer: ada, files: { 'old.bin': randomBytes(50_000) } });
  repo.commit({ signer: ada, files: { 'old.bin': null } });
  repo.tag('v1', { signer: ada });
  const server = await started(serveGit(repo, ALLOWS_LESS));
  const link = new URLSearchParams({ source: server.url, require: 'tag', ref: 'v1', 'trust-key': ada.fingerprint });
  await openApp(page, `${app.url}?${link}`);
  expect((await waitForReport(page)).result).toBe('pass');
  const widen = page.getByRole('button', { name: 'Check the whole repository' });
  await widen.waitFor();
  expect(bytesSent(server)).toBeLessThan(10_000);
  expect((await waitForReport(page, () => widen.click())).commits).toHaveLength(4);
});

test('a password typed inside the address is used, and not stored', async ({ page }) => {
  const server = await started(serveGit(project().repo, { auth: credentials }));
  expect((await failureOf(page, server.url.replace('//', '//ada:wrong@'))).code).toBe('credentials-refused');
  await page.reload();
  const report = await waitForReport(page, () => startClone(page, server.url.replace('//', '//ada:correct-horse@')));
  expect(report.result).toBe('pass');
  const text = await storedText(page);
  expect(text).toContain(server.url);
  expect(text).not.toContain(credentials.password);
});

test('credentials do not follow a redirect to another origin', async ({ page }) => {
  const target = await started(serveGit(project().repo));
  const cors = { 'access-control-allow-origin': '*', 'access-control-allow-headers': 'authorization' };
  const moved = await started(
    listen(({ method, url }, response) =>
      response.writeHead(method === 'OPTIONS' ? 204 : 302, { ...cors, location: target.origin + url }).end(),
    ),
  );
  expect((await waitForReport(page, () => startClone(page, `${moved.origin}/repo.git`, credentials))).result).toBe(
    'pass',
  );
  expect(new Set(target.requests.map(({ authorization }) => authorization))).toEqual(new Set([null]));
});

test('a refusal of CORS, a cut-off pack, a closed port and being offline are told apart', async ({ page, context }) => {
  const server = await started(serveGit(project().repo, { cors: false }));
  expect((await failureOf(page, server.url)).code).toBe('cors');
  Object.assign(server.options, { cors: true, cutOff: 'pack' });
  expect(await failureOf(page, server.url)).toMatchObject({
    code: 'network',
    message: expect.stringMatching(/cut off/),
  });
  await server.close();
  expect(await failureOf(page, server.url)).toMatchObject({
    code: 'network',
    message: expect.stringMatching(/could not be reached/),
  });
  await context.setOffline(true);
  expect(await failureOf(page, server.url)).toMatchObject({
    code: 'network',
    message: expect.stringMatching(/offline/),
  });
  await expect(page.getByText('None yet.')).toBeVisible();
});
