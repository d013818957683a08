import { afterEach, beforeEach, expect, test } from 'vitest';
import { auditStored, codesOf, fileSource, openTab, storedKeys, urlSource } from '../../fixtures/engine.ts';
import { sshKey, TestRepository } from '../../fixtures/git.ts';
import { serveGithub } from '../../fixtures/github-api.ts';
import { emptyProfile } from '../../../src/audit/profile.ts';

const ada = sshKey('ada');
const keys = await storedKeys(ada.line());
let repository, github;

beforeEach(async () => {
  repository = new TestRepository();
  for (let at = 0; at < 5; at++) {
    repository.commit({ signer: ada, files: { note: `${at}` } });
    if (at < 3) repository.tag(['v1.9', 'v1.10', 'v2.0-rc1'][at], { signer: ada });
  }
  github = await serveGithub(repository, { pageSize: 2 });
});
afterEach(() => github.close());

const source = (page = '', more = {}) => urlSource(github.url + page, { githubApi: github.api, ...more });
const asked = (part) => github.requests.filter(({ path }) => path.includes(part)).length;

test('it opens on the newest release and the tip, and what it fetched serves offline and from a backup', async () => {
  const stored = await openTab().importRepository(source(), 'auditor');
  expect(stored.settings).toMatchObject({ require: 'tip', refs: ['refs/heads/main', 'refs/tags/v1.10'] });
  const profile = { ...stored.settings, keys, remember: false };
  const report = await auditStored(openTab(), stored, profile);
  expect(report.result).toBe('pass');

  await github.close();
  const later = openTab();
  expect(await auditStored(later, stored, profile)).toEqual(report);
  const guest = openTab({ guest: true });
  await guest.restore(await later.backUp());
  expect(await auditStored(guest, stored, profile)).toEqual(report);
  const whole = await auditStored(later, stored, { keys });
  expect([whole.result, codesOf(whole)]).toEqual(['fail', expect.arrayContaining(['missing-object'])]);
  expect((await later.githubStatus()).stop.code).toBe('network');
});

test("each visit goes on where the allowance ended, until the report is a bundle's", async () => {
  const stored = await openTab().importRepository(source(), 'auditor');
  const results = [];
  let tab, report;
  do {
    github.options.allowance = 4;
    report = await auditStored((tab = openTab()), stored, { keys, remember: false });
  } while (results.push(report.result) < 10 && report.result === 'fail');
  expect(results.length).toBeGreaterThan(2);
  const bundled = await tab.importRepository(fileSource(repository.bundle()), 'auditor');
  expect(report).toEqual(await auditStored(tab, bundled, { keys, remember: false }));
});

test('the cost that is offered is about what the whole history takes', async () => {
  github.options.pageSize = 100;
  const tab = openTab();
  const stored = await tab.importRepository(source(), 'auditor');
  github.requests.length = 0;
  await auditStored(tab, stored, { keys });
  const { cost, allowance } = await tab.githubStatus();
  expect([cost.commits, allowance.left]).toEqual([5, github.options.allowance]);
  expect(Math.abs(cost.withChain - github.requests.length)).toBeLessThanOrEqual(3);
});

test('an update moves on to the new release, and reads the history only back to the last visit', async () => {
  const tab = openTab();
  const first = await tab.importRepository(source(), 'auditor');
  await auditStored(tab, first, { ...first.settings, keys });
  repository.commit({ signer: ada });
  repository.tag('stable', { signer: ada });
  Object.assign(github.options, { latest: 'stable', pageSize: 1 });
  github.reload();
  const second = await tab.updateRepository(first.id, source());
  expect(second.settings.refs).toEqual(['refs/heads/main', 'refs/tags/stable']);
  github.requests.length = 0;
  const report = await auditStored(tab, second, { ...second.settings, keys });
  expect([report.result, report.changes.advancedRefs]).toEqual(['pass', ['refs/heads/main']]);
  expect(asked('/commits')).toBe(0);

  await tab.saveSettings(first.id, { ...second.settings, refs: ['v1.9'] });
  expect((await tab.updateRepository(first.id, source())).settings.refs).toEqual(['v1.9']);
  expect((await tab.updateRepository(first.id, source('/tree/v1.10'))).settings.refs).toEqual(['refs/tags/v1.10']);
});

test('a token serves the audits that bring it, and is not stored', async () => {
  github.options.isPrivate = true;
  const [tab, token] = [openTab(), github.options.token];
  const stored = await tab.importRepository(source('', { credentials: { username: '', password: token } }), 'auditor');
  await tab.audit({ repository: stored.id, profile: { ...emptyProfile(), keys }, remember: true, token });
  expect((await tab.report()).result).toBe('pass');
  expect(await (await tab.backUp()).text()).not.toContain(token);
});
