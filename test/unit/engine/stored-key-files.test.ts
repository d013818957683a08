import { join } from 'node:path';
import { expect, test } from 'vitest';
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

test('a revocation that was not stored from a folder lets no trusted fingerprint pass', async () => {
  const repository = new TestRepository();
  const base = repository.commit({ signer: ada, files: revoked });
  const tab = openTab();
  const stored = await tab.importRepository(folderSource(repository.dir), 'auditor');
  repository.commit({ signer: carol, files: { KEYS: `Our keys\n${carol.armored()}` } });
  await tab.updateRepository(stored.id, bundleSince(repository, base));

  const report = await auditStored(tab, stored, { keys });
  expect([report.result, report.answer, codesOf(report)]).toEqual(['fail', 'unproven', ['key-files-not-kept']]);
  expect(codesOf(await auditStored(tab, stored, { keys: byAda }))).toEqual([]);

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
