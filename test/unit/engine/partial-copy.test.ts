import { randomBytes } from 'node:crypto';
import { afterEach, beforeAll, describe, expect, it } from 'vitest';
import { toRules } from '../../../src/rules/read.ts';
import { auditStored, fileSource, openTab, storedKeys, urlSource } from '../../fixtures/engine.ts';
import { serveGit } from '../../fixtures/git-server.ts';
import { sshKey, TestRepository } from '../../fixtures/git.ts';

const ALLOWS_ALL = { 'uploadpack.allowFilter': true, 'uploadpack.allowAnySHA1InWant': true };
const SECRET = { username: 'ada', password: 's3cret' };
const LARGE = 1_100_000;
const rules = toRules({ max_file_size: 1 });
let ada, keys, shared, server, engine, stored;

const check = (more = {}, tab = engine) => auditStored(tab, stored, { keys, noChain: true, remember: false, ...more });
const errorsOf = ({ findings }) => findings.filter(({ severity }) => severity === 'error').map(({ code }) => code);
const sent = () => server.requests.splice(0).reduce((sum, { answerBytes }) => sum + answerBytes, 0);
const update = (more) => engine.updateRepository(stored.id, urlSource(server.url, more));

function withLargeFile() {
  const repo = new TestRepository();
  repo.commit({ signer: ada, files: { 'large.bin': randomBytes(LARGE), 'small.txt': 'small' } });
  return repo;
}

async function clone(repo, options = { config: ALLOWS_ALL }, more = {}) {
  server = await serveGit(repo, options);
  engine = openTab();
  stored = await engine.importRepository(urlSource(server.url, more), 'auditor');
}

beforeAll(async () => {
  ada = sshKey('ada');
  keys = await storedKeys(ada.line());
  shared = withLargeFile();
});
afterEach(() => server.close());

describe('a clone without its large files', () => {
  it('serves audits without the remote, even with a pin that it lacks', async () => {
    await clone(shared);
    expect(sent()).toBeLessThan(5000);
    expect((await check()).result).toBe('pass');
    expect((await check({ require: 'tip' }, openTab())).result).toBe('pass');
    for (const require of ['commits', 'tip']) {
      expect(errorsOf(await check({ noChain: false, root: '1'.repeat(40), require }))).toEqual(['root-mismatch']);
    }
    expect(server.requests).toEqual([]);
  });

  it('fetches a file that a rule measures, once, and reports as a whole clone does', async () => {
    await clone(shared);
    const report = await check({ rules });
    expect(errorsOf(report)).toEqual(['rule:max_file_size']);
    expect(sent()).toBeGreaterThan(LARGE);
    expect(await check({ rules })).toEqual(report);
    expect(await check({ rules }, openTab())).toEqual(report);
    expect(server.requests).toEqual([]);

    server.options.config = {};
    stored = await engine.importRepository(urlSource(server.url), 'auditor');
    expect(await check({ rules })).toEqual(report);
  });

  it('says what it lacks while the remote is out of reach, and fetches it afterwards', async () => {
    await clone(shared);
    server.options.cutOff = 'refs';
    const report = await check({ rules });
    expect(errorsOf(report)).toEqual(['rule-not-evaluated', 'missing-object']);
    expect(report.findings.at(-1).message).toMatch(/cloned without its large files.*Audit again.*cut off/);
    server.options.cutOff = null;
    expect(errorsOf(await check({ rules }))).toEqual(['rule:max_file_size']);
  });

  it('fails if the remote no longer has the file', async () => {
    const repo = withLargeFile();
    await clone(repo);
    repo.commitTree({ ref: 'refs/heads/main' });
    repo.git(['reflog', 'expire', '--expire=now', '--all']);
    repo.git(['read-tree', '--empty']);
    repo.git(['gc', '-q', '--prune=now']);
    const report = await check({ rules });
    expect(errorsOf(report)).toContain('missing-object');
    expect(report.findings.at(-1).message).toContain('without its large files');
  });

  it('leaves them out of an update too, until the remote needs a password', async () => {
    const repo = withLargeFile();
    await clone(repo);
    repo.commit({ signer: ada, files: { 'large.bin': randomBytes(LARGE) } });
    await update();
    expect(sent()).toBeLessThan(8000);
    expect((await check()).commits).toHaveLength(2);

    server.options.auth = SECRET;
    await update({ credentials: server.options.auth });
    expect(sent()).toBeGreaterThan(2 * LARGE);
    expect(errorsOf(await check({ rules }, openTab()))).toEqual(['rule:max_file_size', 'rule:max_file_size']);
    expect(server.requests).toEqual([]);
  });

  it('stays as it is if an update fails, and is made whole by a bundle', async () => {
    const repo = withLargeFile();
    await clone(repo);
    repo.commit({ signer: ada });
    server.options.cutOff = 'pack';
    await expect(update()).rejects.toMatchObject({ code: 'network' });
    expect((await check()).commits).toHaveLength(1);
    await engine.updateRepository(stored.id, fileSource(repo.bundle()));
    expect(errorsOf(await check({ rules }))).toEqual(['rule:max_file_size']);
  });

  it('is known for one after a backup is restored', async () => {
    await clone(shared);
    const backup = await engine.backUp();
    await engine.deleteRepository(stored.id);
    await engine.restore(backup);
    expect(errorsOf(await check({ rules }))).toEqual(['rule:max_file_size']);
  });
});

describe('a clone for a tip or a tag', () => {
  const release = { require: 'tag', refs: ['v2'] };
  const cloneTips = (repo = released, config = ALLOWS_ALL) => clone(repo, { config }, { expectsTipsOnly: true });
  let released;

  beforeAll(() => {
    released = new TestRepository();
    released.commit({ files: { 'old.bin': randomBytes(50_000) } });
    released.tag('v1', { signer: ada });
    released.commit({ signer: ada, files: { 'old.bin': null, 'small.txt': 'small' } });
    released.tag('v2', { signer: ada });
  });

  it.each([
    ['a filter', ALLOWS_ALL],
    ['no filter', {}],
  ])('holds no history until a level needs it, and reports as a whole clone does, with %s', async (_, config) => {
    await cloneTips(released, config);
    const tagged = await check(release);
    expect([tagged.result, server.requests.length]).toEqual(['pass', 2]);
    expect(sent()).toBeLessThan(5000);
    expect(await check(release, openTab())).toEqual(tagged);
    expect(server.requests).toEqual([]);

    const whole = await check();
    expect([whole.result, whole.commits.length]).toEqual(['fail', 2]);
    expect(sent()).toBeGreaterThan(50_000);
    expect(await check({}, openTab())).toEqual(whole);
    expect(server.requests).toEqual([]);

    stored = await engine.importRepository(urlSource(server.url, { credentials: SECRET }), 'auditor');
    expect([await check(release), await check()]).toEqual([tagged, whole]);
  });

  it('says what it lacks while the remote is out of reach, and deepens afterwards', async () => {
    await cloneTips();
    await check(release);
    server.options.cutOff = 'refs';
    expect((await check(release)).result).toBe('pass');
    const report = await check({ refs: ['main'] });
    expect(report.result).toBe('fail');
    expect(report.findings.map(({ message }) => message).join()).toMatch(
      /holds only the commits.*Audit again.*cut off/,
    );
    await expect(check({ require: 'tag', refs: ['v1'] })).rejects.toMatchObject({ code: 'network' });
    server.options.cutOff = null;
    expect((await check({ refs: ['main'] })).commits).toHaveLength(2);
  });

  it('follows the remote, and takes no tip that it holds for a history', async () => {
    const repo = withLargeFile();
    await cloneTips(repo);
    await check({ require: 'tip' });
    const tip = repo.commit();
    await update({ expectsTipsOnly: true });
    expect(await check({ require: 'tip' })).toMatchObject({ result: 'fail', commits: [{ oid: tip }] });
    repo.commit({ signer: ada });
    await update();
    server.options.cutOff = 'refs';
    expect((await check({}, openTab())).commits).toHaveLength(3);
  });
});

describe('a whole clone', () => {
  it.each([
    ['files cannot be asked for by id', { config: { 'uploadpack.allowFilter': true } }],
    ['the filter is refused', { config: { ...ALLOWS_ALL, 'uploadpackfilter.blob:limit.allow': false } }],
    ['credentials are given', { config: ALLOWS_ALL }, { credentials: SECRET }],
  ])('is made where %s', async (_, options, more = {}) => {
    await clone(shared, options, more);
    expect(sent()).toBeGreaterThan(LARGE);
    expect(errorsOf(await check({ rules }))).toEqual(['rule:max_file_size']);
    expect(server.requests).toEqual([]);
  });

  it('stays whole when the server begins to offer a filter', async () => {
    const repo = withLargeFile();
    await clone(repo, {});
    sent();
    server.options.config = ALLOWS_ALL;
    repo.commit({ signer: ada, files: { 'other.bin': randomBytes(LARGE) } });
    await update();
    expect(sent() / LARGE).toBeCloseTo(1, 1);
  });
});
