import { readFileSync, writeFileSync } from 'node:fs';
import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { afterEach, beforeAll, beforeEach, describe, expect, it, vi } from 'vitest';
import { LocalVerifier } from '../../../src/signatures/batch.ts';
import { IndexedDatabase } from '../../../src/storage/indexed-database.ts';
import { auditStored, codesOf, fileSource, openTab, storedKeys, urlSource } from '../../fixtures/engine.ts';
import { serveGit } from '../../fixtures/git-server.ts';
import { run, scratch, sshKey, TestRepository } from '../../fixtures/git.ts';

let ada, keys, repo, server, engine, stored;
const check = (more = {}, tab = engine) => auditStored(tab, stored, { keys, noChain: true, ...more });
const fetchAgain = (tab = engine) => tab.updateRepository(stored.id, urlSource(server.url));

beforeAll(async () => {
  ada = sshKey('ada');
  keys = await storedKeys(ada.line());
});

beforeEach(async () => {
  repo = new TestRepository();
  repo.commit({ signer: ada, files: { 'large.bin': randomBytes(50_000) } });
  repo.commit({ signer: ada, files: { 'text.txt': randomBytes(2000).toString('hex') } });
  repo.git(['branch', 'side']);
  server = await serveGit(repo);
  engine = openTab();
  stored = await engine.importRepository(urlSource(server.url), 'auditor');
  expect(await check()).toMatchObject({ result: 'pass', changes: null });
});

afterEach(() => server.close());

describe('fetching', () => {
  it('downloads only what is new, and keeps saying what that was', async () => {
    await fetchAgain();
    expect(server.requests.at(-1).method).toBe('GET');
    const oid = repo.commit({ signer: ada });
    await fetchAgain();
    expect(server.requests.at(-1).answerBytes).toBeLessThan(5000);
    const changes = { newCommits: 1, newRefs: [], advancedRefs: ['refs/heads/main'], open: [] };
    expect(await check()).toMatchObject({ result: 'pass', changes });
    expect(await check({ keys: [] })).toMatchObject({ result: 'fail', changes });
    expect((await check({}, openTab())).commits[0].oid).toBe(oid);
  });

  it('follows a forced push and a deletion, and keeps the findings until they are accepted', async () => {
    repo.git(['branch', '-D', 'side']);
    repo.git(['reset', '-q', '--hard', 'main~']);
    const oid = repo.commit({ signer: ada, message: 'Rewritten' });
    repo.git(['reflog', 'expire', '--expire=now', '--all']);
    repo.git(['gc', '-q', '--prune=now']);
    await fetchAgain();
    expect(server.requests.at(-1).answerBytes).toBeLessThan(5000);
    const report = await check();
    expect(report.scope.tips).toEqual({ 'refs/heads/main': oid });
    expect(codesOf(report)).toEqual(['ref-deleted', 'ref-rewritten']);

    const later = openTab();
    expect(codesOf(await check({}, later))).toEqual(['ref-deleted', 'ref-rewritten']);
    await later.acceptChanges(stored.id, report.changes.open.slice(1));
    expect(codesOf(await check({}, later))).toEqual(['ref-deleted']);
    expect(await later.repositories()).toMatchObject([{ lastResult: 'pass' }]);
  });

  it('forgets no ref over a narrowed audit, and nothing over one that is not remembered', async () => {
    await check({ refs: ['main'] });
    repo.git(['branch', '-f', 'side', 'main~']);
    await fetchAgain();
    expect(codesOf(await check({ remember: false }))).toEqual([]);
    expect(codesOf(await check({ refs: ['main'] }))).toEqual(['ref-rolled-back']);
    expect(codesOf(await check())).toEqual(['ref-rolled-back']);
  });

  it('leaves the copy as it was when the server cuts off', async () => {
    const before = await check({ remember: false });
    repo.commit({ signer: ada });
    server.options.cutOff = 'pack';
    await expect(fetchAgain()).rejects.toMatchObject({ code: 'network' });
    expect(await check({ remember: false }, openTab())).toEqual(before);
  });

  it('lets two tabs fetch at once, and each sees what the other stored', async () => {
    const other = openTab();
    await check({}, other);
    repo.commit({ signer: ada });
    await Promise.all([fetchAgain(), fetchAgain(other)]);
    repo.commit({ signer: ada });
    await fetchAgain();
    expect(await check({}, other)).toMatchObject({ result: 'pass', counts: { commits: { trusted: 4 } } });
  });

  it('gets the rest of a shallow remote that has been deepened', async () => {
    const dir = scratch();
    run('git', ['clone', '-q', '--depth=1', `file://${repo.dir}`, dir]);
    await server.close();
    server = await serveGit({ dir });
    stored = await engine.importRepository(urlSource(server.url), 'auditor');
    expect(codesOf(await check({}, openTab()))).toEqual(expect.arrayContaining(['shallow-clone', 'missing-object']));
    run('git', ['fetch', '-q', '--unshallow'], { cwd: dir });
    await fetchAgain();
    expect(await check()).toMatchObject({ result: 'pass', counts: { commits: { trusted: 2 } } });
  });

  it('mends a copy whose files are gone, and keeps its pins', async () => {
    await engine.saveSettings(stored.id, { ...stored.settings, root: repo.git(['rev-parse', 'main']) });
    const database = await IndexedDatabase.open();
    await database.write([{ table: 'files', key: stored.id, value: new Map(), keepOthers: false }]);
    await expect(check({}, openTab())).rejects.toMatchObject({ code: 'storage' });
    expect((await fetchAgain()).settings.root).toBe(repo.git(['rev-parse', 'main']));
    expect((await check({}, openTab())).result).toBe('pass');
  });
});

describe('a newer bundle', () => {
  function partBundle(range) {
    const path = join(scratch(), 'part.bundle');
    repo.git(['bundle', 'create', '-q', path, range]);
    return fileSource(path);
  }

  it('may build on the stored history', async () => {
    repo.commit({ signer: ada, files: { 'text.txt': `${repo.git(['show', 'main:text.txt'])} and more` } });
    await engine.updateRepository(stored.id, partBundle('side..main'));
    const report = await check({}, openTab());
    expect(report).toMatchObject({ result: 'pass', counts: { commits: { trusted: 3 } }, findings: [] });
    expect(Object.keys(report.scope.tips)).toEqual(['refs/heads/main', 'refs/heads/side']);
  });

  it('must name the branch that it moves, or its commits would go unaudited', async () => {
    repo.commit({ files: { 'unsigned.txt': 'x' } });
    await expect(engine.updateRepository(stored.id, partBundle('side..HEAD'))).rejects.toThrow(
      'without naming its branch',
    );
    await engine.updateRepository(stored.id, partBundle('side..main'));
    expect((await check()).result).toBe('fail');
  });

  it('keeps the checks made so far, whether it is longer or the same', async () => {
    const database = await IndexedDatabase.open();
    await expect
      .poll(async () => [...(await database.files(stored.id)).keys()].join(), { timeout: 30_000 })
      .toContain('.idx');
    const checks = vi.spyOn(LocalVerifier.prototype, 'check');
    repo.commit({ signer: ada });
    const source = fileSource(repo.bundle());
    for (let round = 0; round < 2; round++) {
      const { bytes } = await engine.updateRepository(stored.id, source);
      expect(bytes).toBeLessThan(source.file.size + 3000);
      expect((await check()).counts.commits.trusted).toBe(3);
    }
    expect(checks.mock.calls.map(([batch]) => batch.ends.length / 2)).toEqual([1]);
  });

  it('does not replace a whole copy if it is partial or damaged', async () => {
    repo.commit({ signer: ada });
    repo.commit({ signer: ada });
    await expect(engine.updateRepository(stored.id, partBundle('main~..main'))).rejects.toThrow('not stored here');
    const path = repo.bundle();
    const bytes = readFileSync(path);
    bytes[bytes.length - 20_000] ^= 1;
    writeFileSync(path, bytes);
    await expect(engine.updateRepository(stored.id, fileSource(path))).rejects.toMatchObject({
      code: 'damaged-source',
    });
    expect((await check({}, openTab())).counts.commits.trusted).toBe(2);
  });

  it('is not taken for a whole history when it is imported alone', async () => {
    repo.commit({ signer: ada });
    stored = await engine.importRepository(partBundle('side..main'), 'auditor');
    const report = await check({ remember: false });
    expect(codesOf(report)).toEqual(expect.arrayContaining(['bundle-prerequisites', 'missing-object']));
    expect(await check({ remember: false }, openTab())).toEqual(report);
  });
});
