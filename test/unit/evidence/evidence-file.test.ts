import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { unzipSync, zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { audit } from '../../../src/audit/audit.ts';
import { toReport } from '../../../src/audit/to-report.ts';
import { SigtrailError } from '../../../src/base/errors.ts';
import { readEvidence, writeEvidence } from '../../../src/evidence/evidence-file.ts';
import { bytesSource } from '../../../src/git/files.ts';
import { journalEntry } from '../../../src/views/journal.ts';
import { auditRepository } from '../../fixtures/audit.ts';
import { run, scratch, sshKey, TestRepository } from '../../fixtures/git.ts';
import { roster, ShiplogRepository } from '../../fixtures/shiplog.ts';
import { bytes } from '../../fixtures/ssh.ts';

const [alice, bob] = ['alice', 'bob'].map((name) => sshKey(name));
const madeAt = new Date('2025-02-01T09:30:00.250Z');
const read = (content) => readEvidence(bytesSource(bytes(content)));
const holds = ({ repository }, oid) =>
  repository.objects.read(oid).then(
    () => true,
    () => false,
  );

function project(options) {
  const repository = new TestRepository(options);
  const root = repository.commit({ signer: alice });
  repository.commit({ signer: alice, files: { allowed_signers: alice.line(), 'src/main.c': 'secret source' } });
  repository.tag('v1', { signer: alice });
  const side = repository.commitTree({ signer: bob, parents: ['HEAD'], ref: 'refs/heads/side' });
  const [source, signers] = ['src/main.c', 'allowed_signers'].map((path) =>
    repository.git(['rev-parse', `HEAD:${path}`]),
  );
  return { repository, root, side, source, signers };
}

/** Exports, reads back, and checks that a new audit gives the very same report. */
async function handOn(source, given = {}, options = {}) {
  const { audit: first, report } = await auditRepository(source, given);
  const { bytes: file } = await writeEvidence(first.repository, first.profile, { madeAt, ...options });
  const evidence = await read(file);
  const again = await audit(evidence.repository, evidence.profile);
  expect(toReport(again)).toEqual(report);
  return { ...evidence, file, again, report, codes: report.findings.map(({ code }) => code) };
}

const { repository, root, side, source, signers } = project();
const usual = await handOn(repository, { root, trust: [bob.line() + alice.line('namespace="git"')] });

describe('what it holds', () => {
  test("the key list but no source code, and the sender's claims as such", async () => {
    expect([await holds(usual, signers), await holds(usual, source)]).toEqual([true, false]);
    expect(usual.profile).toMatchObject({ root, pinOrigin: 'evidence', keys: [{ origin: 'evidence' }] });
    expect(usual.codes).toContain('signers-line-ignored');
    expect(usual.madeAt).toBe('2025-02-01T09:30:00Z');
  });

  test('source code only where a rule measures it', async () => {
    expect(await holds(await handOn(repository, { rules: { file_name_regex: '\\.c$' } }), source)).toBe(false);
    expect(await holds(await handOn(repository, { rules: { max_file_size: 1 } }), source)).toBe(true);
  });

  test('nothing of a branch outside the scope', async () => {
    expect(await holds(await handOn(repository, { refs: ['main'] }), side)).toBe(false);
    const ranged = await handOn(repository, { profile: { range: { from: ['v1'], to: side } } });
    expect(ranged.report.commits).toMatchObject([{ oid: side }]);
  });

  test('deployment logs only when asked', async () => {
    const logged = new ShiplogRepository(alice);
    logged.trust(roster([alice]), { signer: alice });
    const entry = logged.entry({ signer: alice });
    logged.note(entry, 'Deployed');
    const ref = 'refs/_shiplog/journal/prod';
    const logOf = async (withLogs) =>
      (await journalEntry((await handOn(logged, { refs: [ref] }, { withLogs })).again, ref, entry)).log;
    expect(await logOf(true)).toMatchObject({ state: 'found', text: 'Deployed' });
    expect((await logOf(false)).state).not.toBe('found');
  });

  test('a bundle that git reads', () => {
    const path = join(scratch(), 'repository.bundle');
    writeFileSync(path, unzipSync(usual.file)['repository.bundle']);
    const empty = new TestRepository();
    expect(empty.git(['bundle', 'unbundle', path])).toContain(`${side} refs/heads/side`);
    expect(empty.read('commit', side)).toEqual(repository.read('commit', side));
  });

  test('the same bytes for the same inputs, even when made from evidence', async () => {
    expect((await writeEvidence(usual.repository, usual.profile, { madeAt })).bytes).toEqual(usual.file);
    expect((await handOn(repository, {}, { madeAt: null })).madeAt).toBeNull();
    const now = Date.parse((await handOn(repository, {}, { madeAt: undefined })).madeAt);
    expect(now).toBeGreaterThan(madeAt.getTime());
  });
});

describe('what carries over', () => {
  test('a HEAD that shares its commit with main, or is detached, in a SHA-256 repository', async () => {
    const { repository: other } = project({ hash: 'sha256' });
    other.git(['switch', '-qc', 'topic']);
    expect((await handOn(other)).report.scope.mainLine).toBe('refs/heads/topic');
    other.git(['switch', '-q', '--detach']);
    expect((await handOn(other)).report.scope.mainLine).toBeNull();
  });

  test('a shallow boundary', async () => {
    const dir = scratch();
    run('git', ['clone', '-q', '--depth=1', `file://${repository.dir}`, dir]);
    const shallow = await handOn({ dir });
    expect([shallow.repository.shallow.size, shallow.codes]).toEqual([1, expect.arrayContaining(['missing-object'])]);
  });

  test('a corrupt object and an unreadable ref', async () => {
    const { repository: damaged, signers: blob } = project();
    const path = join(damaged.dir, '.git/objects', blob.slice(0, 2), blob.slice(2));
    chmodSync(path, 0o644);
    writeFileSync(path, 'damage');
    writeFileSync(join(damaged.dir, '.git/refs/heads/broken'), 'damage');
    const { codes, repository: carried } = await handOn(damaged);
    expect(codes).toEqual(expect.arrayContaining(['corrupt-object', carried.notices[0].code]));
  });

  test("shiplog's git config, and no other", async () => {
    const configured = new ShiplogRepository(alice);
    configured.entry({ signer: alice });
    configured.git(['config', 'shiplog.policy.allowedAuthors', 'bob@example.com "odd\\ #name"']);
    configured.git(['config', 'remote.origin.url', 'https://alice:hunter2@example.com/app.git']);
    const { codes, file } = await handOn(configured, { shiplog: { useGitConfig: true } });
    expect(codes).toContain('policy-author');
    expect(Buffer.from(file).includes('hunter2')).toBe(false);
  });
});

describe('reading', () => {
  const parts = unzipSync(usual.file);
  const inFolder = Object.fromEntries(
    Object.entries(parts)
      .map(([name, part]) => [`app/${name}`, part])
      .reverse(),
  );

  test('it may have been unpacked and zipped again', async () => {
    expect((await read(zipSync({ ...inFolder, '__MACOSX/app/._profile.json': bytes('') }))).profile).toEqual(
      usual.profile,
    );
  });

  test.each([
    ['an empty file', ''],
    ['a bundle', readFileSync(repository.bundle())],
    ['another zip', zipSync({ 'profile.json': parts['profile.json'] })],
    [
      'a repository with such files in its work tree',
      zipSync({ ...parts, '.git/HEAD': bytes('ref: refs/heads/main') }),
    ],
    ['the same in a folder', zipSync({ ...inFolder, 'app/.git/HEAD': bytes('ref: refs/heads/main') })],
  ])('%s is not evidence', async (_, content) => {
    expect(await read(content)).toBeNull();
  });

  const manifest = JSON.parse(Buffer.from(parts['sigtrail-evidence.json']));
  const edited = (change) =>
    zipSync({ ...parts, 'sigtrail-evidence.json': bytes(JSON.stringify({ ...manifest, ...change })) });
  test.each([
    ['cut off', usual.file.subarray(0, -100)],
    [
      'lacks its profile.json',
      zipSync(Object.fromEntries(Object.entries(parts).filter(([name]) => name !== 'profile.json'))),
    ],
    ['version is 2', edited({ version: 2 })],
    ['madeAt must be a time', edited({ madeAt: 'by your auditor' })],
    ['head.oid must be', edited({ head: { ref: null, oid: 'main' } })],
    ["bundle's HEAD", edited({ head: { ref: 'refs/heads/side', oid: side } })],
    ["bundle's HEAD", edited({ head: { ...manifest.head, ref: 'refs/heads/side' } })],
    ["bundle's HEAD", edited({ head: { ref: null, oid: null } })],
    ['result is not a known field', edited({ result: 'pass' })],
  ])('is refused where it says "%s"', async (cause, content) => {
    await expect(read(content)).rejects.toThrow(cause);
  });

  test('no other claim of the manifest hides a commit that fails', async () => {
    const claims = [
      { unreadable: [{ oid: side, code: 'missing-object', message: 'Never there.' }] },
      { aliases: [{ name: 'refs/heads/side', target: 'refs/heads/main' }] },
      { shallow: [side] },
    ];
    for (const claim of claims) {
      const outcome = await auditRepository((await read(edited(claim))).repository, { root, refs: ['main', 'side'] });
      expect([outcome.result, outcome.object(side).counted]).toEqual(['fail', true]);
    }
  });

  test.each(['refs/tags/v2', 'refs/heads/v2'])('its manifest cannot offer an old tag as %s', async (name) => {
    const evidence = await read(edited({ aliases: [{ name, target: 'refs/tags/v1' }] }));
    const asked = { trust: [alice.line()], require: 'tag', refs: ['v2'] };
    await expect(auditRepository(evidence.repository, asked)).rejects.toMatchObject({ code: 'unknown-ref' });
  });

  test('a changed byte is refused, or changes nothing', async () => {
    const property = fc.asyncProperty(
      fc.nat(usual.file.length - 1),
      fc.integer({ min: 1, max: 255 }),
      async (at, mask) => {
        const outcome = await read(usual.file.with(at, usual.file[at] ^ mask)).catch((error) => error);
        if (outcome instanceof Error) expect(outcome).toBeInstanceOf(SigtrailError);
        else if (outcome) expect(toReport(await audit(outcome.repository, outcome.profile))).toEqual(usual.report);
      },
    );
    await fc.assert(property);
  });
});
