import { IDBFactory } from 'fake-indexeddb';
import fc from 'fast-check';
import { openDB } from 'idb';
import { readFileSync } from 'node:fs';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import { joinBackup, splitBackup } from '../../../src/storage/backup-file.ts';
import { IndexedDatabase } from '../../../src/storage/indexed-database.ts';
import { MIGRATIONS } from '../../../src/storage/migrations.ts';
import { auditStored, codesOf, fileSource, openTab, storedKeys } from '../../fixtures/engine.ts';
import { sshKey, TestRepository } from '../../fixtures/git.ts';
import { dumpStore, loadStore } from '../../fixtures/store-dump.ts';

/** What version 1 wrote. It is never made again: later versions must go on opening it. */
const VERSION_1 = readFileSync(new URL('../../fixtures/store-v1.json', import.meta.url), 'utf8');

async function expectWhole(engine) {
  const [bundled, folder] = await engine.repositories();
  expect([bundled.source.kind, folder.source.kind]).toEqual(['file', 'folder']);
  const keys = await engine.keys();
  expect(keys).toMatchObject([
    { label: 'Ada', role: 'trusted', origin: 'auditor', repository: folder.id },
    { label: 'Bob', role: 'revoked', origin: 'auditor', repository: null },
  ]);
  expect(await engine.templates()).toMatchObject([{ name: 'Signed only', rules: bundled.settings.rules }]);
  expect(bundled.settings).toMatchObject({ pinOrigin: 'auditor', rules: { reject_unsigned_commits: true } });

  const report = await auditStored(engine, bundled, bundled.settings);
  expect(report).toMatchObject({ chain: { pinned: true }, counts: { commits: { trusted: 3 } } });
  expect(codesOf(report)).toEqual(['tag-deleted']);
  expect(await auditStored(engine, folder, { keys, noChain: true })).toMatchObject({
    result: 'pass',
    tags: [{ name: 'v1' }],
  });
}

function emptyBrowser() {
  vi.stubGlobal('indexedDB', new IDBFactory());
  return openTab();
}

describe('versions', () => {
  it('opens a version 1 store whole', async () => {
    await loadStore(VERSION_1);
    await expectWhole(openTab());
  });

  it('runs only the missing steps of a migration, and undoes one that fails', async () => {
    await loadStore(VERSION_1);
    const before = await dumpStore();
    const dropTemplates = async (_, transaction) => void (await transaction.objectStore('templates').clear());
    const failing = () => Promise.reject(new Error('A bug.'));
    await expect(IndexedDatabase.open([...MIGRATIONS, dropTemplates, failing])).rejects.toMatchObject({
      code: 'storage',
    });
    expect(await dumpStore()).toBe(before);
    const migrated = await IndexedDatabase.open([...MIGRATIONS, dropTemplates]);
    expect([(await migrated.all('templates')).length, (await migrated.all('keys')).length]).toEqual([0, 2]);
  });

  it('refuses a newer store, untouched', async () => {
    await loadStore(VERSION_1, MIGRATIONS.length + 1);
    const before = await dumpStore();
    const engine = openTab();
    await expect(engine.keys()).rejects.toMatchObject({ code: 'storage-newer' });
    await expect(engine.deleteTemplate('Signed only')).rejects.toMatchObject({ code: 'storage-newer' });
    expect(await dumpStore()).toBe(before);
  });

  it('lets a newer tab migrate, and then says so', async () => {
    const engine = openTab();
    await engine.keys();
    (await openDB('sigtrail', MIGRATIONS.length + 1)).close();
    await expect(engine.keys()).rejects.toMatchObject({ code: 'storage-newer' });
  });
});

describe('changes', () => {
  beforeEach(() => loadStore(VERSION_1));

  it('makes none of a write that fails at any point', async () => {
    const repo = new TestRepository();
    repo.commit();
    const source = fileSource(repo.bundle());
    const engine = openTab();
    const [{ id }] = await engine.repositories();
    const before = await dumpStore();
    const { put } = IDBObjectStore.prototype;
    // The mark of pending work, the record, the directory and seven files.
    for (let failAt = 2; failAt <= 10; failAt++) {
      let [puts, connection] = [0, null];
      vi.spyOn(IDBObjectStore.prototype, 'put').mockImplementation(function (...given) {
        // An earlier test's tab may still be tidying up.
        if (this.name === 'pending') connection = this.transaction.db;
        if (this.transaction.db === connection && ++puts === failAt)
          throw new DOMException('Full.', 'QuotaExceededError');
        return put.apply(this, given);
      });
      await expect(engine.updateRepository(id, source)).rejects.toMatchObject({ code: 'storage-full' });
      expect(await dumpStore()).toBe(before);
    }
  });

  it('ends the mark of pending work in the transaction that stores the work', async () => {
    const repo = new TestRepository();
    repo.commit();
    const deletes = vi.spyOn(IDBObjectStore.prototype, 'delete');
    const engine = openTab();
    await engine.importRepository(fileSource(repo.bundle()), 'auditor');
    const unmarking = deletes.mock.contexts.filter(({ name }) => name === 'pending');
    expect(unmarking.map(({ transaction }) => transaction.objectStoreNames.contains('repositories'))).toEqual([true]);
    expect((await engine.storage()).notices).toEqual([]);
  });

  it("deletes all of a repository, and nobody else's keys", async () => {
    const engine = openTab();
    const repositories = await engine.repositories();
    for (const { id } of repositories) await engine.deleteRepository(id);
    for (const { id } of repositories) expect(await dumpStore()).not.toContain(id);
    expect(await engine.keys()).toMatchObject([{ label: 'Bob' }]);
    await expect(engine.saveSettings(repositories[0].id, {})).rejects.toMatchObject({ code: 'not-found' });
  });

  it('keeps keys in the order in which they were first saved', async () => {
    const engine = emptyBrowser();
    const { publicKey } = sshKey('ada');
    const keys = await storedKeys([...'abcdefgh'].map((name) => `${name}@example.com ${publicKey}\n`).join(''));
    await engine.saveKeys(keys.slice(0, 5));
    await engine.saveKeys([...keys.slice(5), { ...keys[0], label: 'renamed' }]);
    expect(await engine.keys()).toEqual([{ ...keys[0], label: 'renamed' }, ...keys.slice(1)]);
  });

  it('tells other tabs, but no guest', async () => {
    const [heard, overheard] = [vi.fn(), vi.fn()];
    openTab({ guest: true }).onStoreChange(overheard);
    openTab().onStoreChange(heard);
    await openTab().deleteTemplate('Signed only');
    await expect.poll(() => heard, { timeout: 10_000 }).toHaveBeenCalled();
    expect(overheard).not.toHaveBeenCalled();
  });
});

describe('backups', () => {
  let backup;
  beforeEach(async () => {
    await loadStore(VERSION_1);
    backup = await openTab().backUp();
  });

  it('restores everything into an empty browser, but no cached fact or result', async () => {
    const engine = emptyBrowser();
    await engine.restore(backup);
    expect(JSON.parse(await dumpStore()).tables.facts).toEqual([]);
    expect(await engine.repositories()).toMatchObject([{ lastResult: null }, { lastResult: null }]);
    await expectWhole(engine);
  });

  it('backs up and restores a visit without storage', async () => {
    const guest = openTab({ guest: true });
    await guest.restore(backup);
    const engine = emptyBrowser();
    await engine.restore(await guest.backUp());
    await expectWhole(engine);
  });

  it('brings back neither an old pin nor a key that was revoked since, and lets a revocation win', async () => {
    const engine = openTab();
    const [[stored], [ada, bob]] = [await engine.repositories(), await engine.keys()];
    await engine.saveSettings(stored.id, { ...stored.settings, root: '1'.repeat(40) });
    await engine.saveKeys([
      { ...ada, role: 'revoked' },
      { ...bob, role: 'trusted' },
    ]);
    await engine.restore(backup);
    expect((await engine.repositories())[0].settings.root).toBe('1'.repeat(40));
    expect(await engine.keys()).toMatchObject([{ role: 'revoked' }, { role: 'revoked' }]);
    expect((await engine.storage()).notices).toEqual([expect.stringContaining('4 items')]);
  });

  it('restores nothing of a file with any byte changed, or cut off anywhere', async () => {
    const bytes = new Uint8Array(await backup.arrayBuffer());
    const engine = emptyBrowser();
    await fc.assert(
      fc.asyncProperty(fc.nat(bytes.length - 1), fc.boolean(), async (at, isCut) => {
        const damaged = isCut ? bytes.subarray(0, at) : bytes.with(at, bytes[at] ^ 0x40);
        await expect(engine.restore(new Blob([damaged]))).rejects.toMatchObject({ code: 'bad-file' });
      }),
      { numRuns: 60 },
    );
    expect([await engine.repositories(), await engine.keys()]).toEqual([[], []]);
  });

  it('refuses a key that is not what it says, and a backup of a newer version', async () => {
    const { catalogue, files } = await splitBackup(backup);
    catalogue.keys[0].key.lines = catalogue.keys[1].key.lines;
    const engine = emptyBrowser();
    await expect(engine.restore(await joinBackup(catalogue, [files]))).rejects.toThrow('is not that of the key');
    await expect(engine.restore(new Blob(['sigtrail-backup 2 x\n']))).rejects.toThrow('newer version');
    expect(await engine.repositories()).toEqual([]);
  });
});
