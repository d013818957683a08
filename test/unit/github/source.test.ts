import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { openGithub } from '../../../src/cli/github.ts';
import { verify } from '../../../src/cli/library.ts';
import { writeEvidence } from '../../../src/evidence/evidence-file.ts';
import { auditRepository } from '../../fixtures/audit.ts';
import { sshKey, TestRepository } from '../../fixtures/git.ts';
import { serveGithub } from '../../fixtures/github-api.ts';
import { listen } from '../../fixtures/static-server.ts';

const [ada, bob] = [sshKey('ada'), sshKey('bob')];
const trust = [ada.line() + bob.line()];
const repository = new TestRepository();
const made = {};
let github, bundle, defaults;

beforeAll(async () => {
  made.root = repository.commit({ signer: ada, files: { '.github/allowed_signers': ada.line(), 'a/b/c': 'c' } });
  repository.git(['checkout', '-qb', 'topic/one']);
  made.topic = repository.commit({ signer: ada, files: { topic: 'x' } });
  repository.git(['checkout', '-q', 'main']);
  for (let at = 0; at < 6; at++) made.tip = repository.commit({ signer: ada, files: { note: `${at}` } });
  repository.as({ signer: ada }, ['merge', '-q', '-S', '--no-ff', '-m', 'Merge', 'topic/one']);
  made.release = repository.tag('v1', { signer: ada });
  repository.tag('v1-bob', { signer: bob });
  repository.setRef('refs/notes/commits', made.root);
  bundle = readFileSync(repository.bundle());
  repository.setRef('refs/pull/1/head', made.topic);
  github = await serveGithub(repository, { pageSize: 3 });
  defaults = { ...github.options };
});
afterAll(() => github.close());
beforeEach(() => {
  for (const name of Object.keys(github.options)) delete github.options[name];
  Object.assign(github.options, defaults);
  github.requests.length = 0;
});

const viaApi = (options = {}, page = '', { url, api } = github) =>
  verify(url + page, { trust, githubApi: api, ...options });
const errorsOf = ({ findings }) => findings.filter(({ severity }) => severity === 'error');
const release = { require: 'tag', refs: ['v1'] };

test.each([
  ['every commit', () => ({})],
  ['merges from a pin', () => ({ require: 'merges', root: made.root })],
  ['the tip', () => ({ require: 'tip' })],
  ['a release', () => release],
  ['two signers', () => ({ ...release, minSigners: 2 })],
  ['file rules', () => ({ rules: '{"max_file_size":1}', root: made.root })],
])("the report equals a bundle's for %s", async (_, options) => {
  const report = await viaApi(options());
  expect(report).toEqual(await verify(bundle, { trust, ...options() }));
  expect(report.result).toBe('pass');
  const paths = github.requests.map(({ path }) => path);
  expect(new Set(paths).size).toBe(paths.length);
});

test("a page's address sets the scope, unless one is named", async () => {
  const scopeOf = async (page, more) => Object.keys((await viaApi({ require: 'tip', ...more }, page)).scope.tips);
  expect(await scopeOf('/tree/topic/one/a/b')).toEqual(['refs/heads/topic/one']);
  expect(await scopeOf('.git/releases/tag/v1')).toEqual(['refs/tags/v1']);
  expect(await scopeOf(`/commit/${made.topic.slice(0, 8)}`)).toEqual([made.topic]);
  expect(await scopeOf('/tree/v1', { refs: ['main'] })).toEqual(['refs/heads/main']);
  await expect(scopeOf('/releases/tag/main')).rejects.toMatchObject({ code: 'unknown-ref' });
  await expect(scopeOf('/issues/1')).rejects.toMatchObject({ code: 'bad-argument' });
});

test('evidence gives the same report, and keeps what the API failed to give', async () => {
  const evidence = async () => {
    const { profile } = (await auditRepository(repository, { trust, ...release })).audit;
    const { bytes } = await writeEvidence((await openGithub(github.url, github.api, null)).repository, profile);
    return verify(bytes, { trust, ...release });
  };
  expect(await evidence()).toEqual(await viaApi(release));
  github.options.intercept = (path) => (path.includes('/git/trees/') ? { status: 502 } : undefined);
  expect(errorsOf(await evidence())).toMatchObject([{ code: 'missing-object' }]);
});

describe('with many tags', () => {
  async function withTags(amount, work) {
    const many = new TestRepository();
    const old = many.commit();
    const tagOf = (at) => `tag v0.${at}\nfrom ${old}\ntagger A <a@example.com> 1 +0000\ndata 2\nv\n\n`;
    many.git(['fast-import', '--quiet'], { input: Array.from({ length: amount }, (_, at) => tagOf(at)).join('') });
    many.commit({ signer: ada, files: { note: 'x' } });
    many.tag('v1', { signer: ada });
    many.tag('a-second', { signer: bob });
    const server = await serveGithub(many);
    await work(server, readFileSync(many.bundle())).finally(server.close);
  }

  test('a release check finds the tags beside it in at most 15 requests', () =>
    withTags(250, async (server, whole) => {
      const report = await viaApi(release, '', server);
      expect(report).toEqual(await verify(whole, { trust, ...release }));
      expect(report.tags).toHaveLength(2);
      expect(server.requests.length).toBeLessThanOrEqual(15);
    }));

  test('tags beyond its requests are owned up to, and read where the result needs them', () =>
    withTags(450, async (server) => {
      const report = await viaApi(release, '', server);
      expect(report.result).toBe('pass');
      expect(report.notChecked.join()).toMatch(/152 tags went unread/);
      expect((await viaApi({ ...release, minSigners: 2 }, '', server)).findings).toEqual([]);
    }));
});

describe('never passes', () => {
  test('whichever request the allowance ends at', async () => {
    await viaApi(release);
    const needed = github.requests.length;
    for (let allowance = 0; allowance < needed; allowance++) {
      github.options.allowance = allowance;
      const said = await viaApi(release).then(
        (report) => errorsOf(report).map(({ message }) => message),
        ({ message, hint }) => [message, hint],
      );
      expect(said.join(' ')).toMatch(/is spent, and returns at 2040-01-01 12:00:00 UTC.*token.*bundle.*proxy/);
    }
  });

  test.each([
    ['commits', (json) => json.forEach(({ commit }) => (commit.verification.payload += ' '))],
    ['git/tags', (json) => (json.verification.payload = json.verification.payload.replace('v1', 'v2'))],
    ['git/trees', (json) => (json.tree = json.tree.filter(({ path }) => !path.endsWith('allowed_signers')))],
    ['git/blobs', (json) => (json.content = btoa(bob.line()))],
  ])('an altered answer of /%s', async (route, alter) => {
    github.options.alter = (json, path) => path.includes(`project/${route}`) && alter(json);
    const codes = await viaApi({ root: made.root }).then(
      (report) => errorsOf(report).map(({ code }) => code),
      ({ code }) => [code],
    );
    expect(codes).toContainEqual(expect.stringMatching(/corrupt-object|damaged-source/));
  });

  test('an altered object that the audit could do without', async () => {
    github.options.alter = (json, path) => path.includes('/git/trees/') && json.tree.pop();
    expect(errorsOf(await viaApi(release))).toMatchObject([{ code: 'corrupt-object' }]);
  });

  test('a truncated tree', async () => {
    github.options.treeLimit = 1;
    expect(errorsOf(await viaApi())).toContainEqual(
      expect.objectContaining({ code: 'missing-object', message: expect.stringMatching(/truncated/) }),
    );
  });

  test.each([
    ['fails on its second page', (path) => (/matching-refs.*page=2/.test(path) ? { status: 502 } : undefined)],
    ['is no list', (path) => (path.includes('matching-refs') ? { json: {} } : undefined)],
    [
      'has an entry without an id',
      (path) => (path.includes('matching-refs') ? { json: [{ ref: 'refs/heads/a' }] } : undefined),
    ],
    [
      'never ends',
      (path) =>
        path.includes('matching-refs') ? { json: [], headers: { link: '</?page=2>; rel="next"' } } : undefined,
    ],
  ])('a list of refs that %s', async (_, intercept) => {
    github.options.intercept = intercept;
    await expect(viaApi(release)).rejects.toMatchObject({ name: 'SigtrailError' });
  });
});

test('where all refs are too many for the API, branches and tags are read, with a warning', async () => {
  github.options.intercept = (path) => (path.includes('matching-refs/?') ? { status: 504 } : undefined);
  const report = await viaApi(release);
  expect(report.findings).toMatchObject([{ code: 'refs-not-listed', severity: 'warning' }]);
  expect(report.remembered).toEqual((await verify(bundle, { trust, ...release })).remembered);
});

describe('a token', () => {
  const credentials = { username: '', password: 'secret-token' };

  test('opens a private repository, beyond the allowance', async () => {
    github.options.isPrivate = true;
    await expect(viaApi()).rejects.toMatchObject({ code: 'not-found', hint: expect.stringMatching(/token/) });
    await expect(viaApi({ credentials: { username: '', password: 'old' } })).rejects.toMatchObject({
      code: 'credentials-refused',
    });
    github.options.allowance = 0;
    expect((await viaApi({ credentials })).result).toBe('pass');
  });

  test('goes nowhere that a link or a redirect points', async () => {
    const seen = [];
    const elsewhere = await listen(({ headers }, response) => (seen.push(headers.authorization), response.end('{}')));
    github.options.linkOrigin = elsewhere.origin;
    expect((await viaApi({ credentials })).result).toBe('pass');
    expect(seen).toEqual([]);
    github.options.intercept = () => ({ status: 301, headers: { location: elsewhere.origin } });
    await expect(viaApi({ credentials })).rejects.toThrow(/redirects to another host/);
    expect(seen).toEqual([undefined]);
    await elsewhere.close();
  });
});

test('a renamed repository costs one redirect', async () => {
  github.options.intercept = (path) =>
    path.startsWith('/repos/') ? { status: 301, headers: { location: '/repositories/7' } } : undefined;
  expect((await viaApi(release)).result).toBe('pass');
  expect(github.requests.filter(({ path }) => path.startsWith('/repos/'))).toHaveLength(1);
});

test('Retry-After is waited out if it is short, and else ends the asking', async () => {
  const times = [];
  github.options.intercept = () =>
    times.push(Date.now()) === 1 ? { status: 429, headers: { 'retry-after': 1 } } : undefined;
  expect((await viaApi(release)).result).toBe('pass');
  expect(times[1] - times[0]).toBeGreaterThan(900);

  github.requests.length = 0;
  github.options.intercept = (path) =>
    path.includes('/git/trees/') ? { status: 403, headers: { 'retry-after': 900 } } : undefined;
  expect(errorsOf(await viaApi())[0].message).toMatch(/is spent, and returns at/);
  expect(github.requests.findIndex(({ path }) => path.includes('/git/trees/'))).toBe(github.requests.length - 1);
});
