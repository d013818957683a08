import { createHash } from 'node:crypto';
import { afterEach, beforeAll, describe, expect, it } from 'vitest';
import { audit } from '../../../src/audit/audit.ts';
import { profileFrom } from '../../../src/audit/inputs.ts';
import { toReport } from '../../../src/audit/to-report.ts';
import { verify } from '../../../src/cli/library.ts';
import { openSource } from '../../../src/cli/source.ts';
import { writeEvidence } from '../../../src/evidence/evidence-file.ts';
import { serveGit } from '../../fixtures/git-server.ts';
import { sshKey, TestRepository } from '../../fixtures/git.ts';
import { pgpKey } from '../../fixtures/openpgp.ts';
import { roster, ShiplogRepository } from '../../fixtures/shiplog.ts';

const KIB = 1024;
const ALLOWS_ALL = { 'uploadpack.allowFilter': true, 'uploadpack.allowAnySHA1InWant': true };
const servers = [];
const wholeClones = new Map();
let ada, bob, pat, repo, root, release;

/** Bytes that do not compress. */
const noise = (seed, size) => createHash('shake256', { outputLength: size }).update(seed).digest();
const padding = (seed) => `# ${noise(seed, 9 * KIB).toString('hex')}\n`.replace(/[^\n]{100}/g, '$&\n# ');

async function serve(repository, config, options) {
  servers.push(await serveGit(repository, { config, ...options }));
  return servers.at(-1);
}

async function measured(repository, options, config, serverOptions) {
  const server = await serve(repository, config, serverOptions);
  const report = await verify(server.url, options);
  const packs = server.requests.filter(({ method }) => method === 'POST');
  return { report, rounds: packs.length, bytes: packs.reduce((sum, { answerBytes }) => sum + answerBytes, 0) };
}

function withoutCapability(name) {
  const blanked = (body) => body.toString('latin1').replace(` ${name} `, ` ${'x'.repeat(name.length)} `);
  return { rewrite: (body, stage) => (stage === 'refs' ? Buffer.from(blanked(body), 'latin1') : body) };
}

/** Audits through a server with this config, and requires the report that a whole clone gives. */
async function asWholeClone(repository, options, config = ALLOWS_ALL, serverOptions = {}) {
  const key = repository.dir + JSON.stringify(options);
  if (!wholeClones.has(key))
    wholeClones.set(key, await measured(repository, options, {}, withoutCapability('shallow')));
  const whole = wholeClones.get(key);
  const less = await measured(repository, options, config, serverOptions);
  expect(whole.rounds).toBe(1);
  expect(less.report).toEqual(whole.report);
  return { ...less, result: less.report.result, share: less.bytes / whole.bytes };
}

/** Changes every answer with a pack but the first. */
function afterFirstPack(change) {
  let packs = 0;
  return { rewrite: (body, stage) => (stage === 'pack' && packs++ > 0 ? change(body, packs) : body) };
}

const codesOf = (report) => report.findings.filter(({ severity }) => severity === 'error').map(({ code }) => code);

beforeAll(() => {
  [ada, bob, pat] = [sshKey('ada'), sshKey('bob'), pgpKey('pat')];
  repo = new TestRepository();
  root = repo.commit({ signer: ada, files: { allowed_signers: ada.line(), 'data.bin': noise('0', 1030 * KIB) } });
  for (const seed of 'abc') {
    const files = { allowed_signers: ada.line() + bob.line() + padding(seed), 'data.bin': noise(seed, 200 * KIB) };
    repo.commit({ signer: ada, files });
    repo.tag(`v0-${seed}`, { signer: ada });
  }
  release = repo.tag('v1', { signer: ada });
  repo.tag('v1-bob', { signer: bob });
  repo.commit({ signer: bob, files: { 'notes.txt': 'notes' } });
});
afterEach(() => Promise.all(servers.splice(0).map((server) => server.close())));

describe('a history', () => {
  it('comes without its large files, and all versions of a large signers file in one more round', async () => {
    const { result, rounds, share } = await asWholeClone(repo, { root });
    expect({ result, rounds }).toEqual({ result: 'pass', rounds: 2 });
    expect(share).toBeLessThan(0.05);
  });

  it('needs no more than wants of reachable objects', async () => {
    const config = { 'uploadpack.allowFilter': true, 'uploadpack.allowReachableSHA1InWant': true };
    expect((await asWholeClone(repo, { root }, config)).share).toBeLessThan(0.05);
  });

  it.each([
    ['no filter', { 'uploadpack.allowAnySHA1InWant': true }],
    ['no wants by id', { 'uploadpack.allowFilter': true }],
    ['wants of tips alone', { 'uploadpack.allowFilter': true, 'uploadpack.allowTipSHA1InWant': true }],
  ])('comes whole, in one round, from a server with %s', async (_, config) => {
    expect(await asWholeClone(repo, { root }, config)).toMatchObject({ rounds: 1, share: expect.closeTo(1, 2) });
  });

  it('comes whole where the server refuses the filter that it offered', async () => {
    const config = { ...ALLOWS_ALL, 'uploadpackfilter.blob:limit.allow': false };
    expect(await asWholeClone(repo, { root }, config)).toMatchObject({ result: 'pass', rounds: 2 });
  });

  it('comes whole where a rule measures every file', async () => {
    const { report, rounds } = await asWholeClone(repo, { rules: '{"max_file_size": 1}' });
    expect([codesOf(report), rounds]).toEqual([['rule:max_file_size'], 1]);
  });

  it('gets the large file that a rule measures in a range, and none from before it', async () => {
    const other = new TestRepository();
    const from = other.commit({ signer: ada, files: { 'old.bin': noise('old', 2200 * KIB) } });
    other.commit({ signer: ada, files: { 'new.bin': noise('new', 1100 * KIB) } });
    const options = { trust: [ada.line()], range: { from, to: 'main' }, rules: '{"max_file_size": 1}' };
    const { report, rounds, share } = await asWholeClone(other, options);
    expect([codesOf(report), rounds]).toEqual([['rule:max_file_size'], 2]);
    expect(share).toBeLessThan(0.4);
  });

  it('gets the versions of a large file that a clean merge joins', async () => {
    const other = new TestRepository();
    const text = noise('merged', 520 * KIB)
      .toString('hex')
      .replace(/.{1024}/g, '$&\n');
    other.commit({ signer: ada, files: { 'large.txt': text } });
    other.git(['branch', 'side']);
    other.commit({ signer: ada, files: { 'large.txt': `first\n${text}` } });
    other.git(['checkout', '-q', 'side']);
    other.commit({ signer: ada, files: { 'large.txt': `${text}last\n` } });
    other.git(['checkout', '-q', 'main']);
    other.as({}, ['merge', '-q', '--no-edit', 'side']);
    for (const level of ['commits', 'tip']) {
      const options = { trust: [ada.line()], require: level, acceptCleanMerges: true };
      expect(await asWholeClone(other, options)).toMatchObject({ result: 'pass', rounds: 2 });
    }
  });

  it('lacks a commit that only a pull request reaches, as a clone does', async () => {
    const shiplog = new ShiplogRepository(ada);
    const proposed = shiplog.append('refs/pull/1/head', { parents: [shiplog.head], signer: ada });
    shiplog.trust(roster([ada]), { signer: ada });
    shiplog.entry({ signer: ada, fields: { repo_head: proposed } });
    const { report } = await asWholeClone(shiplog, {});
    expect(report.findings.map(({ code }) => code)).toContain('repo-head-missing');
  });

  it('has SHA-256 ids too', async () => {
    const other = new TestRepository({ hash: 'sha256' });
    const files = { allowed_signers: ada.line() + padding('a'), 'data.bin': noise('a', 200 * KIB) };
    const pin = other.commit({ signer: ada, files });
    expect(await asWholeClone(other, { root: pin })).toMatchObject({ result: 'pass', rounds: 2 });
    expect((await asWholeClone(other, { require: 'tip', trust: [ada.line()] })).share).toBeLessThan(0.01);
  });
});

describe('a tip or tag without a pin', () => {
  const trusting = (options) => ({ trust: [ada.line() + bob.line()], ...options });

  it.each([{ require: 'tip' }, { require: 'tag', refs: ['v1'], minSigners: 2 }])(
    'is all that comes: %j',
    async (asked) => {
      const filtered = await asWholeClone(repo, trusting(asked));
      expect(filtered).toMatchObject({ result: 'pass', rounds: 1 });
      expect(filtered.bytes).toBeLessThan(3 * KIB);
      const plain = await asWholeClone(repo, trusting(asked), {});
      expect(plain.rounds).toBe(1);
      expect(plain.share).toBeLessThan(0.15);
    },
  );

  it('comes with its history for a pin, or an earlier report', async () => {
    expect(await asWholeClone(repo, { require: 'tag', refs: ['v1'], root }, {})).toMatchObject({ rounds: 1 });
    const since = await verify(repo.dir, trusting({ require: 'tip' }));
    since.remembered.tips['refs/heads/main'] = since.remembered.mainLine.oid = root;
    const later = await asWholeClone(repo, trusting({ require: 'tip', since }), {});
    expect(later).toMatchObject({ result: 'pass', rounds: 1 });
  });

  it('is refused before any download if the ref is not there', async () => {
    const server = await serve(repo, ALLOWS_ALL);
    await expect(verify(server.url, { require: 'tag', refs: ['v9'] })).rejects.toMatchObject({ code: 'unknown-ref' });
    expect(server.requests).toHaveLength(1);
  });

  it('gives evidence that has the same report', async () => {
    const options = { require: 'tag', refs: ['v1'], trustKeys: [ada.fingerprint] };
    const profile = await profileFrom({ origin: 'auditor', ...options });
    const purpose = { profile: () => profile, hasEarlierAudit: false };
    const { repository } = await openSource((await serve(repo, ALLOWS_ALL)).url, null, purpose);
    const report = toReport(await audit(repository, profile));
    expect(report.tags.map(({ oid }) => oid)).toContain(release);
    expect(await verify((await writeEvidence(repository, profile)).bytes, options)).toEqual(report);
  });

  it.each([ALLOWS_ALL, {}])('still reads an ancestor that nobody foresaw: %j', async (config) => {
    const profile = await profileFrom({ origin: 'auditor', require: 'tip' });
    const purpose = { profile: () => profile, hasEarlierAudit: false };
    const { repository } = await openSource((await serve(repo, config)).url, null, purpose);
    expect(Buffer.from((await repository.objects.read(root)).body)).toEqual(repo.read('commit', root));
    await expect(repository.objects.read('1'.repeat(40))).rejects.toMatchObject({ code: 'missing-object' });
  });
});

describe('found keys', () => {
  const options = () => ({ require: 'tag', refs: ['v1'], trustKeys: [pat.fingerprint] });

  function released(files) {
    const other = new TestRepository();
    other.commit({ files: { 'data.bin': noise('old', 400 * KIB) } });
    other.commit({ files: { 'data.bin': noise('new', 100 * KIB) } });
    other.tag('v1', { signer: pat });
    other.commit({ files });
    return other;
  }

  const manyFiles = (pathOf) => ({
    ...Object.fromEntries(Array.from({ length: 20 }, (_, at) => [pathOf(at), `no key ${at}`])),
    'keys/pat.asc': pat.armored(),
  });

  it("come from HEAD's key folder in a few rounds", async () => {
    const other = released(manyFiles((at) => `keys/${at}.asc`));
    const filtered = await asWholeClone(other, options());
    expect(filtered).toMatchObject({ result: 'pass', rounds: 3 });
    expect(filtered.share).toBeLessThan(0.02);
    const plain = await asWholeClone(other, options(), {});
    expect(plain).toMatchObject({ result: 'pass', rounds: 1 });
    expect(plain.share).toBeLessThan(0.25);
  });

  it('come with all files of the tips, and no history, if they are too scattered', async () => {
    const { result, rounds, share } = await asWholeClone(
      released(manyFiles((at) => `keys/${at}/${at}.asc`)),
      options(),
    );
    expect({ result, rounds }).toEqual({ result: 'pass', rounds: 14 });
    expect(share).toBeLessThan(0.25);
  });

  it('come from a tagged blob', async () => {
    const other = released({});
    other.tag('pat-gpg-pub', { target: other.write('blob', pat.armored()) });
    const { result, share } = await asWholeClone(other, options());
    expect(result).toBe('pass');
    expect(share).toBeLessThan(0.02);
  });

  it('fail the audit if they cannot be fetched, though the signature needs none of them', async () => {
    const other = released({ KEYS: pat.armored() });
    other.tag('v1-ada', { signer: ada, target: 'v1^{}' });
    const asked = { require: 'tag', refs: ['refs/heads/released'], trust: [ada.line()] };
    other.git(['branch', 'released', 'v1^{}']);
    expect((await measured(other, asked, ALLOWS_ALL)).report.result).toBe('pass');
    const { report } = await measured(
      other,
      asked,
      ALLOWS_ALL,
      afterFirstPack(() => Buffer.from('0000')),
    );
    expect([report.result, codesOf(report)]).toEqual(['fail', ['missing-object']]);
  });
});

describe('a file that was left out', () => {
  const refusal = Buffer.from('000eERR closed');

  it('comes with the whole clone if the server will not send it alone', async () => {
    const refusingOnce = afterFirstPack((body, packs) => (packs === 2 ? refusal : body));
    expect(await asWholeClone(repo, { root }, ALLOWS_ALL, refusingOnce)).toMatchObject({ result: 'pass', rounds: 3 });
  });

  it.each([
    ['refused', () => refusal],
    ['cut off', (body) => body.subarray(0, body.length >> 1)],
    ['damaged', (body) => Buffer.from(body).fill(0, body.length - 300, body.length - 200)],
  ])('is missing-object if it is %s, and nothing more is asked', async (_, change) => {
    const { report, rounds } = await measured(repo, { root }, ALLOWS_ALL, afterFirstPack(change));
    expect([report.result, rounds]).toEqual(['fail', 3]);
    expect(codesOf(report)).toContain('missing-object');
    expect(report.findings.map(({ message }) => message).join()).toContain('Not everything could be fetched.');
  });

  it('is not taken from a pack of other objects', async () => {
    let first;
    const rewrite = (body, stage) => (stage === 'pack' ? (first ??= body) : body);
    const { report } = await measured(repo, { root }, ALLOWS_ALL, { rewrite });
    expect(report.result).toBe('fail');
    expect(codesOf(report)).toContain('missing-object');
  });

  it('is fetched with the same credentials, which the report does not hold', async () => {
    const credentials = { username: 'ada', password: 's3cret' };
    const { report, rounds } = await measured(repo, { root, credentials }, ALLOWS_ALL, { auth: credentials });
    expect([report.result, rounds]).toEqual(['pass', 2]);
    expect(JSON.stringify(report)).not.toContain('s3cret');
  });
});
