import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { codeDigest } from '../../../scripts/build/digest.ts';
import { emptyProfile } from '../../../src/audit/profile.ts';
import { PackScan } from '../../../src/git/pack/scan.ts';
import { loadFacts, saveFacts } from '../../../src/storage/facts-cache.ts';
import { IndexedDatabase } from '../../../src/storage/indexed-database.ts';
import { openStore } from '../../../src/storage/open-store.ts';
import { auditRepository } from '../../fixtures/audit.ts';
import { auditStored, fileSource, openTab } from '../../fixtures/engine.ts';
import { scratch } from '../../fixtures/git.ts';
import { smallProject } from '../../fixtures/small-project.ts';

const { repository, root } = smallProject();
const bundle = repository.bundle();

test('the report says that the source was out of reach, for that audit only', async () => {
  const tab = openTab();
  const stored = await tab.importRepository(fileSource(bundle), 'link');
  const whyStale = 'git.example.com could not be reached.';
  await tab.audit({ repository: stored.id, profile: { ...emptyProfile(), root }, remember: false, whyStale });
  const warning = { code: 'source-unreachable', severity: 'warning', message: expect.stringContaining(whyStale) };
  expect((await tab.report()).findings).toMatchObject([warning]);
  expect((await auditStored(tab, stored, { root })).findings).toEqual([]);
});

test('a pack gets its index with no second scan, and the next visit reads through it', async () => {
  const scans = vi.spyOn(PackScan, 'start');
  const tab = openTab();
  const stored = await tab.importRepository(fileSource(bundle), 'auditor');
  await auditStored(tab, stored, { root });
  const database = await IndexedDatabase.open();
  const hasIndex = async () => [...(await database.files(stored.id)).keys()].some((path) => path.endsWith('.idx'));
  await expect.poll(hasIndex, { timeout: 30_000 }).toBe(true);
  await database.write([{ table: 'facts', key: stored.id, value: null }]);
  expect((await auditStored(openTab(), stored, { root })).result).toBe('pass');
  expect(scans).toHaveBeenCalledOnce();
});

test("another build's facts are not believed, and are replaced", async () => {
  const tab = openTab();
  const stored = await tab.importRepository(fileSource(bundle), 'auditor');
  await auditStored(tab, stored, { root });
  const database = await IndexedDatabase.open();
  const versionStored = async () => (await database.get('facts', stored.id))?.facts.version;
  await expect.poll(versionStored, { timeout: 30_000 }).toBeDefined();
  const { lineage, facts } = await database.get('facts', stored.id);
  const older = { ...facts, version: '0.1.0/1', checks: facts.checks.map(() => null) };
  await database.write([{ table: 'facts', key: stored.id, value: { lineage, facts: older } }]);
  expect((await auditStored(openTab(), stored, { root })).result).toBe('pass');
  await expect.poll(versionStored, { timeout: 30_000 }).toBe(facts.version);
});

test('the facts of a long history are stored in parts, which count only whole and go with the repository', async () => {
  const tab = openTab();
  const { id } = await tab.importRepository(fileSource(bundle), 'auditor');
  const store = await openStore(false, null, () => {});
  const { facts } = (await auditRepository(repository, { root })).audit;
  const learnt = { id, lineage: (await store.repository(id)).lineage, facts };
  const partsStored = async () => (await store.database.all('facts')).filter(({ columns }) => columns).length;

  await saveFacts(store, learnt, 1);
  expect(await partsStored()).toBe(facts.commits.oids.length);
  expect((await loadFacts(store, id)).facts).toEqual(facts);
  const older = await store.database.get('facts', `${id}/1`);
  await saveFacts(store, learnt, 2);
  expect(await partsStored()).toBe(2);
  expect((await loadFacts(store, id)).facts).toEqual(facts);
  for (const value of [older, null]) {
    await store.database.write([{ table: 'facts', key: `${id}/1`, value }]);
    expect(await loadFacts(store, id)).toBeNull();
  }
  await store.deleteRepository(id);
  expect(await partsStored()).toBe(0);
});

test("the version of facts follows the checking code and its libraries, and not the page's", () => {
  const project = scratch();
  const put = (path, text) => {
    mkdirSync(dirname(join(project, path)), { recursive: true });
    writeFileSync(join(project, path), text);
  };
  put('package.json', '{"devDependencies":{"library":"*"}}');
  const paths = ['src/git/a.ts', 'package-lock.json', 'node_modules/library/package.json', 'src/ui/a.ts'];
  for (const path of paths) put(path, '{"version":"1"}');
  const changes = paths.map((path) => {
    const before = codeDigest(project);
    put(path, '{"version":"2"}');
    return codeDigest(project) !== before;
  });
  expect(changes).toEqual([true, true, true, false]);
});
