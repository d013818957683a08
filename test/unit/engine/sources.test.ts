import { zipSync } from 'fflate';
import git from 'isomorphic-git';
import { randomBytes } from 'node:crypto';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { emptyProfile } from '../../../src/audit/profile.ts';
import { toReport } from '../../../src/audit/to-report.ts';
import { writeEvidence } from '../../../src/evidence/evidence-file.ts';
import { parseConfig } from '../../../src/git/config.ts';
import { bytesSource } from '../../../src/git/files.ts';
import { toRules } from '../../../src/rules/read.ts';
import { openBundle } from '../../../src/sources/bundle.ts';
import { mount } from '../../../src/storage/file-system.ts';
import { IndexedDatabase } from '../../../src/storage/indexed-database.ts';
import { openObjects } from '../../../src/storage/packs.ts';
import { fromFiles } from '../../../src/storage/snapshot.ts';
import { auditStored, codesOf, fileSource, folderSource, openTab, urlSource, workers } from '../../fixtures/engine.ts';
import { serveGit } from '../../fixtures/git-server.ts';
import { run, scratch, sshKey, TestRepository } from '../../fixtures/git.ts';

const PATIENT = { timeout: 30_000 };
const once = { remember: false };
let ada, repo;

beforeAll(() => {
  ada = sshKey('ada');
  repo = new TestRepository();
  repo.commit({ signer: ada });
  repo.commit({ signer: ada, files: { '.github/allowed_signers': ada.line() } });
  repo.commit({ signer: ada, files: { 'src/deep/tool.exe': randomBytes(300_000) } });
  repo.tag('v1', { signer: ada });
  repo.commitTree({ files: { 'ab/log': 'deployed' }, ref: 'refs/_shiplog/notes/logs' });
  repo.git(['config', 'remote.origin.url', 'https://ada:s3cret@git.example.com/project.git']);
  repo.git(['config', 'shiplog.policy.allowedAuthors', 'ada@example.com "and"; others']);
});

async function storedFiles({ id }) {
  return (await IndexedDatabase.open()).files(id);
}

async function allStoredText(stored) {
  const texts = await Promise.all([...(await storedFiles(stored)).values()].map((file) => file.text()));
  return JSON.stringify(await openTab().repositories()) + texts.join();
}

it('stores a clone that isomorphic-git and git can open, without its password', async () => {
  const server = await serveGit(repo, { auth: { username: 'ada', password: 's3cret' } });
  const engine = openTab();
  const stored = await engine.importRepository(urlSource(server.url.replace('//', '//ada:s3cret@')), 'auditor');
  await server.close();
  await auditStored(engine, stored);
  await expect.poll(async () => [...(await storedFiles(stored)).keys()].join(), PATIENT).toContain('.idx');
  expect(await allStoredText(stored)).not.toContain('s3cret');

  const fs = mount(await (await IndexedDatabase.open()).volume(stored.id));
  const log = await git.log({ fs, gitdir: '/' });
  expect(log.map(({ oid }) => oid)).toEqual(repo.git(['rev-list', 'main']).split('\n'));
  const { blob } = await git.readBlob({ fs, gitdir: '/', oid: log[0].oid, filepath: '.github/allowed_signers' });
  expect(Buffer.from(blob).toString()).toBe(ada.line());

  const dir = scratch();
  mkdirSync(join(dir, 'refs'));
  for (const [path, file] of await storedFiles(stored)) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    writeFileSync(join(dir, path), Buffer.from(await file.arrayBuffer()));
  }
  run('git', ['--git-dir', dir, 'fsck', '--strict']);
  expect(run('git', ['--git-dir', dir, 'for-each-ref']).toString().trim()).toBe(repo.git(['for-each-ref']));
});

describe('a folder', () => {
  it('is stored without its source code or remotes, and audits the same later', async () => {
    const engine = openTab();
    const stored = await engine.importRepository(folderSource(repo.dir), 'auditor');
    expect(stored.bytes).toBeLessThan(20_000);
    const fromStore = await auditStored(openTab(), stored, once);
    expect(fromStore.result).toBe('pass');
    expect(fromStore).toEqual(await auditStored(engine, stored, once));
    expect(await allStoredText(stored)).not.toContain('s3cret');

    const snapshot = await fromFiles(await storedFiles(stored));
    expect(parseConfig(snapshot.config).get('shiplog.policy.allowedauthors')).toBe('ada@example.com "and"; others');
    const log = await (
      await openObjects(snapshot, {})
    ).read(repo.git(['rev-parse', 'refs/_shiplog/notes/logs:ab/log']));
    expect(Buffer.from(log.body).toString()).toBe('deployed');
  });

  it('serves file rules while it is at hand, adds what they read, and says later what it lacks', async () => {
    const names = { ...once, rules: toRules({ file_name_regex: '\\.exe$' }) };
    const sizes = { ...once, rules: toRules({ max_file_size: 1 }) };
    const engine = openTab();
    const stored = await engine.importRepository(folderSource(repo.dir), 'auditor');
    const later = openTab();
    expect(codesOf(await auditStored(later, stored, names))).toContain('rule-not-evaluated');
    expect((await later.storage()).notices).toEqual([expect.stringContaining('pick it again')]);

    // The folder outlasts the worker that it was first given to.
    workers[0].dispatchEvent(new Event('error'));
    expect((await auditStored(engine, stored, sizes)).result).toBe('pass');
    expect(codesOf(await auditStored(engine, stored, names))).toContain('rule:file_name_regex');
    await expect.poll(async () => (await engine.repositories())[0].bytes, PATIENT).toBeGreaterThan(stored.bytes);
    expect(codesOf(await auditStored(openTab(), stored, names))).toContain('rule:file_name_regex');
    expect(codesOf(await auditStored(openTab(), stored, sizes))).toContain('rule-not-evaluated');
    expect((await engine.repositories())[0].bytes).toBeLessThan(20_000);
  });

  it('keeps a damaged object damaged, and a shallow clone shallow', async () => {
    const broken = new TestRepository();
    const [first, second] = [broken.commit({ signer: ada }), broken.commit({ signer: ada })];
    const dir = scratch();
    run('git', ['clone', '-q', '--depth=1', `file://${broken.dir}`, dir]);
    const pathOf = (oid) => join(broken.dir, '.git/objects', oid.slice(0, 2), oid.slice(2));
    rmSync(pathOf(first));
    writeFileSync(pathOf(first), readFileSync(pathOf(second)));

    for (const [folder, code] of [
      [broken.dir, 'corrupt-object'],
      [dir, 'shallow-clone'],
    ]) {
      const engine = openTab();
      const stored = await engine.importRepository(folderSource(folder), 'auditor');
      const report = await auditStored(openTab(), stored, once);
      expect(codesOf(report)).toContain(code);
      expect(report).toEqual({ ...(await auditStored(engine, stored, once)), result: 'fail' });
    }
  });

  it('may come as a zip', async () => {
    const { files } = folderSource(repo.dir).folder;
    const zip = zipSync(
      Object.fromEntries(files.map(({ path }) => [`project/${path}`, readFileSync(join(repo.dir, path))])),
    );
    const stored = await openTab().importRepository({ kind: 'file', file: new File([zip], 'x') }, 'auditor');
    expect(stored.bytes).toBeLessThan(20_000);
    expect((await auditStored(openTab(), stored)).result).toBe('pass');
  });
});

it("keeps an evidence file's keys and pins as the sender's claims", async () => {
  const root = repo.git(['rev-list', '--max-parents=0', 'main']);
  const source = await openBundle(bytesSource(new Uint8Array(readFileSync(repo.bundle()))));
  const { bytes, audit } = await writeEvidence(source, { ...emptyProfile(), root });
  const path = join(scratch(), 'anything');
  writeFileSync(path, bytes);
  const stored = await openTab().importRepository(fileSource(path), 'auditor');
  expect(stored).toMatchObject({ settings: { root: null }, evidence: { profile: { root, pinOrigin: 'evidence' } } });
  expect(await auditStored(openTab(), stored, { ...stored.evidence.profile, ...once })).toEqual(toReport(audit));
});
