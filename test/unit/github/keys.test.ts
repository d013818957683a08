import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { SigtrailError } from '../../../src/base/errors.ts';
import { verify } from '../../../src/cli/library.ts';
import { downloadSmallFile } from '../../../src/sources/remote/download.ts';
import { lackingKey, lookUpSigner } from '../../../src/views/signer-lookup.ts';
import { auditRepository } from '../../fixtures/audit.ts';
import { START_TIME, TestRepository } from '../../fixtures/git.ts';
import { serveGithub } from '../../fixtures/github-api.ts';
import { gpg, pgpKey, stopGpg } from '../../fixtures/openpgp.ts';

vi.mock('../../../src/sources/remote/download.ts', () => ({ downloadSmallFile: vi.fn() }));

const [ada, bob] = [pgpKey('ada'), pgpKey('bob')];
const repository = new TestRepository();
const made = {};
let github, account, sound, revoked;

beforeAll(async () => {
  sound = ada.armored();
  const folders = Object.fromEntries(Array.from({ length: 30 }, (_, at) => [`src/${at}/file`, `${at}`]));
  made.bobs = repository.commit({ signer: bob });
  made.commit = repository.commit({ signer: ada, files: { ...folders, KEYS: sound } });
  made.tag = repository.tag('v1', { signer: ada });
  const tagOf = (at) => `tag v0.${at}\nfrom ${made.old}\ntagger A <a@example.com> 1 +0000\ndata 2\nv\n\n`;
  made.old = repository.commitTree();
  repository.git(['fast-import', '--quiet'], { input: Array.from({ length: 290 }, (_, at) => tagOf(at)).join('') });
  repository.tag('bob-gpg-pub', { target: repository.write('blob', bob.armored()) });
  repository.commit({ files: { KEYS: sound + bob.armored() } });
  ada.revoke('compromised', START_TIME * 2);
  revoked = ada.armored();
  github = await serveGithub(repository, { allowance: 1000, logins: { [ada.email]: 'ada-on-github' } });
  account = { address: { api: github.api, owner: 'owner', name: 'project' }, token: null };
});
afterAll(() => github.close().then(stopGpg));

const release = { require: 'tag', refs: ['v1'], trustKeys: [ada.fingerprint] };
const withoutKeys = async () => (await auditRepository(repository, { noChain: true, refs: ['v1'] })).audit;
const contents = (items) => items.map(({ content }) => content);

test('a release check with found keys and many tags takes at most 15 requests', async () => {
  github.requests.length = 0;
  const report = await verify(github.url, { ...release, githubApi: github.api });
  expect(report).toEqual(await verify(readFileSync(repository.bundle()), release));
  expect(report.result).toBe('pass');
  expect(github.requests.length).toBeLessThanOrEqual(15);
});

test('a key file that is withheld fails the audit, since it could hold a revocation', async () => {
  const newer = repository.git(['rev-parse', 'HEAD:KEYS']);
  github.options.intercept = (path) => (path.endsWith(newer) ? { status: 404 } : undefined);
  const report = await verify(github.url, { ...release, githubApi: github.api });
  github.options.intercept = undefined;
  expect(report).toMatchObject({
    result: 'fail',
    tags: [{ verdict: 'trusted' }],
    findings: [{ code: 'missing-object' }],
  });
});

describe('with more key files than requests to spare', () => {
  const cy = pgpKey('cyril');
  const [CY, REVOCATION] = [cy.armored(), cy.revocation('compromised', START_TIME * 2)];
  const BOB = bob.armored();
  const byCy = { ...release, trustKeys: [cy.fingerprint] };
  const others = Object.fromEntries(Array.from({ length: 30 }, (_, at) => [`keys/dev${at}.asc`, `${at}\n${BOB}`]));

  async function check(files, options = {}) {
    const own = new TestRepository();
    own.commit({ files: { ...others, ...files } });
    own.tag('v1', { signer: cy });
    const server = await serveGithub(own);
    const given = { ...byCy, ...options, githubApi: server.api };
    const report = await verify(server.url, given).finally(server.close);
    return { report, requests: server.requests.length, ofFolder: await verify(own.dir, { ...byCy, ...options }) };
  }

  test.each(['keys/Cyril.asc', `keys/${cy.fingerprint}.asc`, 'KEYS'])('%s is found within 15', async (path) => {
    const { report, requests } = await check({ [path]: CY }, { trustKeys: [] });
    expect(report.tags).toMatchObject([{ verdict: 'untrusted', key: cy.fingerprint }]);
    expect(report.notChecked.join()).toMatch(/30 key files not named for a signer went unread/);
    expect(requests).toBeLessThanOrEqual(15);
  });

  test('a key that is given as a file passes within 15', async () => {
    const { report, requests } = await check({}, { trustKeys: [], trust: [CY] });
    expect(report.result).toBe('pass');
    expect(requests).toBeLessThanOrEqual(15);
  });

  test.each([
    ['a fingerprint', {}],
    ['a token', { trustKeys: [], credentials: { username: '', password: 'secret-token' } }],
  ])('%s has all read, so that no name can hide a revocation', async (_, options) => {
    const { report, ofFolder } = await check({ 'keys/cyril.asc': CY, 'keys/8.asc': REVOCATION }, options);
    expect(report).toEqual(ofFolder);
    expect(report.tags).toMatchObject([{ reason: 'revoked' }]);
  });
});

test("of an account's keys only the signer's is taken, and it grants nothing", async () => {
  github.options.gpgKeys['ada-on-github'] = [bob.armored(), null, sound];
  const audit = await withoutKeys();
  for (const oid of [made.commit, made.tag]) {
    const items = await lookUpSigner(audit, oid, account);
    expect(items.map(({ fingerprint }) => fingerprint)).toEqual([ada.fingerprint]);
    const after = await auditRepository(repository, { noChain: true, refs: ['v1'], known: contents(items) });
    expect([after.verdict(oid), lackingKey(after.audit, oid)]).toEqual(['untrusted/not-listed', null]);
  }
  github.options.gpgKeys['ada-on-github'] = [bob.armored()];
  await expect(lookUpSigner(audit, made.tag, account)).rejects.toThrow('No key that was sent made this signature.');
});

test('a revocation in any copy counts, also against a trusted fingerprint', async () => {
  github.options.gpgKeys['ada-on-github'] = [sound, revoked];
  const known = contents(await lookUpSigner(await withoutKeys(), made.tag, account));
  expect((await auditRepository(repository, { ...release, known })).verdict(made.tag)).toBe('untrusted/revoked');
});

test('the key server is asked by fingerprint', async () => {
  const audit = await withoutKeys();
  downloadSmallFile.mockResolvedValueOnce(Buffer.from(sound)).mockRejectedValue(new SigtrailError('not-found', ''));
  expect(await lookUpSigner(audit, made.tag, 'key-server')).toMatchObject([{ fingerprint: ada.fingerprint }]);
  expect(downloadSmallFile).toHaveBeenCalledWith(`https://keys.openpgp.org/vks/v1/by-fingerprint/${ada.fingerprint}`);
  await expect(lookUpSigner(audit, made.tag, 'key-server')).rejects.toThrow('does not have this key');
});

test('a key that the server stripped of its user IDs shows the signature to be good, and cannot be trusted', async () => {
  const stripped = gpg(['--export-filter', 'keep-uid=uid=nobody', '--export', bob.fingerprint]);
  downloadSmallFile.mockResolvedValueOnce(stripped);
  const known = contents(await lookUpSigner(await withoutKeys(), made.bobs, 'key-server'));
  const after = await auditRepository(repository, { noChain: true, refs: ['v1'], known, trustKeys: [bob.fingerprint] });
  expect(after.object(made.bobs).verdict).toBe('untrusted');
});
