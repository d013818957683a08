import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { emptyProfile } from '../../../src/audit/profile.ts';
import { writeEvidence } from '../../../src/evidence/evidence-file.ts';
import { open } from '../../fixtures/audit.ts';
import {
  auditStored,
  codesOf,
  fileSource,
  folderSource,
  openTab,
  storedKeys,
  urlSource,
} from '../../fixtures/engine.ts';
import { scratch, sshKey, START_TIME, TestRepository } from '../../fixtures/git.ts';
import { serveGithub } from '../../fixtures/github-api.ts';
import { DAY, pgpKey } from '../../fixtures/openpgp.ts';

const [ada, carol] = [sshKey('ada'), pgpKey('carol')];
const revoked = { 'keys/carol.asc': carol.armored(), 'keys/8.asc': carol.revocation('compromised', START_TIME + DAY) };
const [byAda, byCarol] = await Promise.all([storedKeys(ada.line()), storedKeys(`${carol.fingerprint}\n`)]);
const keys = [...byAda, ...byCarol];

function bundleSince(repository, base) {
  const path = join(scratch(), 'news.bundle');
  repository.git(['bundle', 'create', '-q', path, `${base}..main`]);
  return fileSource(path);
}

async function storeEvidence(tab, bytes) {
  const path = join(scratch(), 'evidence.zip');
  writeFileSync(path, bytes);
  return tab.importRepository(fileSource(path), 'auditor');
}

const evidenceOf = async (repository, keys) =>
  (await writeEvidence(await open(repository), { ...emptyProfile(), keys })).bytes;

test('a revocation that was not stored from a folder lets no trusted fingerprint pass', async () => {
  const repository = new TestRepository();
  const base = repository.commit({ signer: ada, files: revoked });
  const tab = openTab();
  const stored = await tab.importRepository(folderSource(repository.dir), 'auditor');
  repository.commit({ signer: carol, files: { KEYS: `Our keys\n${carol.armored()}` } });
  await tab.updateRepository(stored.id, bundleSince(repository, base));

  const report = await auditStored(tab, stored, { keys });
  expect([report.result, report.answer, codesOf(report)]).toEqual(['fail', 'unproven', ['key-files-unread']]);
  expect(codesOf(await auditStored(tab, stored, { keys: byAda }))).toEqual([]);

  await auditStored(tab, stored, { keys });
  const { file } = await tab.view('evidenceFile', false);
  const passedOn = await storeEvidence(tab, new Uint8Array(await file.arrayBuffer()));
  expect(codesOf(await auditStored(tab, passedOn, { keys }))).toEqual(['key-files-unread']);

  await tab.updateRepository(stored.id, folderSource(repository.dir));
  const whole = await auditStored(openTab(), stored, { keys });
  expect([whole.commits[0].reason, codesOf(whole)]).toEqual(['revoked', []]);
});

test('files that hold no key are not missed in a stored folder', async () => {
  const repository = new TestRepository();
  repository.commit({ signer: carol, files: { 'keys/carol.asc': carol.armored(), 'keys/password': 'x', 'a/b': 'c' } });
  const stored = await openTab().importRepository(folderSource(repository.dir), 'auditor');
  expect(await auditStored(openTab(), stored, { keys: byCarol })).toMatchObject({ result: 'pass', findings: [] });
});

test("a bundle cannot be added to what GitHub's API gave, since nothing could fetch the rest", async () => {
  const repository = new TestRepository();
  const base = repository.commit({ signer: ada, files: revoked });
  const github = await serveGithub(repository);
  const tab = openTab();
  const stored = await tab.importRepository(urlSource(github.url, { githubApi: github.api }), 'auditor');
  await auditStored(tab, stored, { keys, require: 'tip' }).finally(() => github.close());
  repository.commit({ signer: carol });
  await expect(tab.updateRepository(stored.id, bundleSince(repository, base))).rejects.toThrow('stored only in part');
});

test("a folder that is still at hand does not speak for another tab's newer one", async () => {
  const repository = new TestRepository();
  repository.commit({ signer: ada });
  const [one, two] = [openTab(), openTab()];
  const stored = await one.importRepository(folderSource(repository.dir), 'auditor');
  const base = repository.commit({ signer: ada, files: revoked });
  await two.updateRepository(stored.id, folderSource(repository.dir));
  repository.commit({ signer: carol, files: { KEYS: `Our keys\n${carol.armored()}` } });
  await two.updateRepository(stored.id, bundleSince(repository, base));
  expect(codesOf(await auditStored(one, stored, { keys }))).toContain('key-files-unread');
});

test('a bundle cannot be added to evidence, which lacks all that its sender did not need', async () => {
  const repository = new TestRepository();
  const base = repository.commit({ signer: ada, files: revoked });
  const tab = openTab();
  const stored = await storeEvidence(tab, await evidenceOf(repository, keys));
  repository.commit({ signer: carol });
  await expect(tab.updateRepository(stored.id, bundleSince(repository, base))).rejects.toThrow('stored only in part');
});

test('evidence holds the revocation of a key that its sender had as a file, if it holds that key', async () => {
  const [repository, dan] = [new TestRepository(), pgpKey('dan')];
  repository.commit({ signer: dan, files: { ...revoked, KEYS: dan.armored() + carol.armored() } });
  repository.commit({ signer: carol });
  const tab = openTab();
  const stored = await storeEvidence(tab, await evidenceOf(repository, await storedKeys(carol.armored())));
  expect((await auditStored(tab, stored, { keys: byCarol })).commits[0].reason).toBe('revoked');
});

test('the keyring branch that a Guix channel names is stored from a folder', async () => {
  const repository = new TestRepository();
  repository.commitTree({ files: { 'carol.key': carol.armored() }, ref: 'refs/heads/keyring' });
  repository.commitTree({ files: { 'carol.key': revoked['keys/8.asc'] }, ref: 'refs/heads/team-keyring' });
  const files = {
    '.guix-authorizations': `(authorizations (version 0) (("${carol.fingerprint}" (name "carol"))))`,
    '.guix-channel': '(channel (version 0) (keyring-reference "team-keyring"))',
  };
  const root = repository.commit({ signer: carol, files });
  repository.commit({ signer: carol });
  const stored = await openTab().importRepository(folderSource(repository.dir), 'auditor');
  expect((await auditStored(openTab(), stored, { refs: ['main'], root })).commits[0].reason).toBe('revoked');
});
