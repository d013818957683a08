import { afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { readFileSync, writeFileSync } from 'node:fs';
import { audit } from '../../../src/audit/audit.ts';
import { emptyProfile } from '../../../src/audit/profile.ts';
import { toReport } from '../../../src/audit/to-report.ts';
import { RepositoryCache } from '../../../src/engine/repository-cache.ts';
import { bytesSource } from '../../../src/git/files.ts';
import { LocalVerifier } from '../../../src/signatures/batch.ts';
import { openBundle } from '../../../src/sources/bundle.ts';
import { IndexedDatabase } from '../../../src/storage/indexed-database.ts';
import { auditStored, fileSource, openTab, page, storedKeys, urlSource, workers } from '../../fixtures/engine.ts';
import { serveGit } from '../../fixtures/git-server.ts';
import { sshKey, TestRepository } from '../../fixtures/git.ts';
import { MANY_SIGNED, manySigned } from '../../fixtures/long-history.ts';

let ada, repo, bundle, server;
beforeAll(() => {
  ada = sshKey('ada');
  repo = new TestRepository();
  repo.commit({ signer: ada });
  repo.commit({ signer: ada, files: { allowed_signers: ada.line() } });
  repo.commit({ signer: ada, files: { 'a.txt': 'a' } });
  repo.tag('v1', { signer: ada });
  bundle = repo.bundle();
});
afterEach(() => server?.close());

async function directReport(path) {
  return toReport(await audit(await openBundle(bytesSource(new Uint8Array(readFileSync(path)))), emptyProfile()));
}

/** Counts the signatures that reach a verify worker. */
function countChecks() {
  const check = vi.spyOn(LocalVerifier.prototype, 'check');
  return () => check.mock.calls.splice(0).reduce((total, [batch]) => total + batch.ends.length / 2, 0);
}

describe('audits', () => {
  it("gives the pipeline's own report, at once and in a later visit", async () => {
    const engine = openTab();
    const stored = await engine.importRepository(fileSource(bundle), 'auditor');
    const expected = await directReport(bundle);
    expect(expected.result).toBe('pass');
    expect(await auditStored(engine, stored, { remember: false })).toEqual(expected);
    expect(await auditStored(openTab(), stored, { remember: false })).toEqual(expected);
  });

  it('joins the slices of a long report', async () => {
    const long = new TestRepository();
    const commit = (at) => `commit refs/heads/main\ncommitter A <a@example.com> ${at + 1} +0000\ndata 1\nx\n`;
    long.git(['fast-import', '--quiet'], { input: Array.from({ length: 5100 }, (_, at) => commit(at)).join('') });
    const engine = openTab();
    const report = await auditStored(engine, await engine.importRepository(fileSource(long.bundle()), 'auditor'));
    expect(report.commits.map(({ oid }) => oid)).toEqual(long.git(['rev-list', 'main']).split('\n'));
  });

  it('checks no signature twice: not with other keys, nor after a fetch in a later visit', async () => {
    const growing = new TestRepository();
    for (let at = 0; at < 3; at++) growing.commit({ signer: ada });
    server = await serveGit(growing);
    const checks = countChecks();
    const engine = openTab();
    const stored = await engine.importRepository(urlSource(server.url), 'auditor');
    expect((await auditStored(engine, stored, { noChain: true })).result).toBe('fail');
    expect(checks()).toBe(3);
    const keys = await storedKeys(ada.line());
    expect((await auditStored(engine, stored, { noChain: true, keys })).result).toBe('pass');
    expect(checks()).toBe(0);

    const database = await IndexedDatabase.open();
    await expect.poll(() => database.get('facts', stored.id), { timeout: 20_000 }).not.toBeNull();
    growing.commit({ signer: ada });
    const later = openTab();
    await later.updateRepository(stored.id, urlSource(server.url));
    // The cache knows that the signatures are good, and nothing of who was trusted.
    expect((await auditStored(later, stored, { noChain: true })).counts.commits).toMatchObject({ untrusted: 4 });
    expect(checks()).toBe(1);
  });

  it('ignores the facts of another version of the engine', async () => {
    const engine = openTab();
    const stored = await engine.importRepository(fileSource(bundle), 'auditor');
    await auditStored(engine, stored);
    const database = await IndexedDatabase.open();
    await expect.poll(() => database.get('facts', stored.id), { timeout: 20_000 }).not.toBeNull();
    const { lineage, facts } = await database.get('facts', stored.id);
    await database.write([{ table: 'facts', key: stored.id, value: { lineage, facts: { ...facts, version: 'old' } } }]);
    const checks = countChecks();
    await auditStored(openTab(), stored);
    expect(checks()).toBe(4);
  });

  it('lets no remembered fact stand in for an object that an update dropped', async () => {
    const engine = openTab();
    const stored = await engine.importRepository(fileSource(bundle), 'auditor');
    expect((await auditStored(engine, stored)).result).toBe('pass');
    const withoutTrees = repo.bundle('--filter=tree:0');
    await engine.updateRepository(stored.id, fileSource(withoutTrees));
    const expected = await directReport(withoutTrees);
    expect(expected.result).toBe('fail');
    expect(await auditStored(engine, stored, { remember: false })).toEqual(expected);
  });

  it('reads from the store if the picked file has gone', async () => {
    const read = vi.fn(() => Promise.reject(new DOMException('Gone.', 'NotReadableError')));
    const { put } = RepositoryCache.prototype;
    vi.spyOn(RepositoryCache.prototype, 'put').mockImplementation(function (record, fetchedSource) {
      put.call(this, record, { ...fetchedSource, objects: { read } });
    });
    const engine = openTab();
    const stored = await engine.importRepository(fileSource(bundle), 'auditor');
    expect((await auditStored(engine, stored)).result).toBe('pass');
    expect(read).toHaveBeenCalled();
  });

  it('lets a newer audit supersede a running one', async () => {
    const engine = openTab();
    const stored = await engine.importRepository(fileSource(bundle), 'auditor');
    const older = auditStored(engine, stored).catch((error) => error);
    const newer = await auditStored(engine, stored, { noChain: true });
    expect(await older).toMatchObject({ code: 'cancelled' });
    expect(newer.chain).toBeNull();
  });

  it('reports progress, and failures with their code and hint', async () => {
    const engine = openTab();
    const phases = new Set();
    await engine.importRepository(fileSource(bundle), 'auditor', { onProgress: ({ phase }) => phases.add(phase) });
    expect(phases).toContain('storing');
    const cut = `${bundle}.cut`;
    writeFileSync(cut, readFileSync(bundle).subarray(0, -60));
    await expect(engine.importRepository(fileSource(cut), 'auditor')).rejects.toMatchObject({
      name: 'SigtrailError',
      code: 'damaged-source',
      hint: expect.any(String),
    });
    expect(await engine.repositories()).toHaveLength(1);
  });
});

describe('workers', () => {
  it('starts verify workers only for a history with many signatures', async () => {
    const engine = openTab();
    await auditStored(engine, await engine.importRepository(fileSource(bundle), 'auditor'));
    expect(workers).toHaveLength(1);
    const report = await auditStored(engine, await engine.importRepository(fileSource(manySigned()), 'auditor'));
    expect(report.counts.commits).toMatchObject(MANY_SIGNED);
    expect(workers).toHaveLength(3);
  });

  it.each([0, 1])('turns the crash of worker %i into a failure, and works again afterwards', async (position) => {
    const engine = openTab();
    const many = await engine.importRepository(fileSource(manySigned()), 'auditor');
    const check = vi.spyOn(LocalVerifier.prototype, 'check').mockImplementation(() => {
      workers[position].dispatchEvent(new Event('error'));
      return new Promise(() => {});
    });
    await expect(auditStored(engine, many)).rejects.toMatchObject({ code: 'worker-crashed' });
    check.mockRestore();
    const stored = await engine.importRepository(fileSource(bundle), 'auditor');
    expect((await auditStored(engine, stored)).result).toBe('pass');
  });

  it("keeps a guest's repository, keys and audit when its worker dies", async () => {
    const engine = openTab({ guest: true });
    await engine.saveKeys(await storedKeys(ada.line()));
    const report = await auditStored(engine, await engine.importRepository(fileSource(bundle), 'link'), {
      remember: false,
    });
    workers[0].dispatchEvent(new Event('error'));
    expect(await engine.report()).toEqual(report);
    expect(await engine.keys()).toHaveLength(1);
  });

  it('cancels at once, and replaces workers that do not stop', async () => {
    const engine = openTab();
    const stored = await engine.importRepository(fileSource(bundle), 'auditor');
    const cancel = new AbortController();
    const check = vi.spyOn(LocalVerifier.prototype, 'check').mockImplementation(() => {
      cancel.abort();
      return new Promise(() => {});
    });
    await expect(auditStored(engine, stored, {}, { signal: cancel.signal })).rejects.toMatchObject({
      code: 'cancelled',
    });
    expect(workers[0].isTerminated).toBe(false);
    check.mockRestore();
    expect((await auditStored(engine, stored)).result).toBe('pass');
    expect(workers[0].isTerminated).toBe(true);
  });

  it('has no worker while the page is kept for Back, and looks at the store again when it is shown', async () => {
    const engine = openTab();
    const { result } = await auditStored(engine, await engine.importRepository(fileSource(bundle), 'auditor'));
    const onChange = vi.fn();
    engine.onStoreChange(onChange);
    page.dispatchEvent(Object.assign(new Event('pagehide'), { persisted: true }));
    const report = engine.report();
    await new Promise(setImmediate);
    expect(workers.map((worker) => worker.isTerminated)).toEqual([true]);
    onChange.mockClear();
    page.dispatchEvent(new Event('pageshow'));
    await Promise.resolve();
    expect(onChange).toHaveBeenCalled();
    expect(await report).toMatchObject({ result });
  });

  it('makes no change late, on Back, over what another page has stored since', async () => {
    const left = openTab();
    const stored = await left.importRepository(fileSource(bundle), 'auditor');
    const [trusted, revoked] = [await storedKeys(ada.line()), await storedKeys(ada.line(), { role: 'revoked' })];
    const { service } = workers[0];
    service.saveKeys = service.updateRepository = () => new Promise(() => undefined);
    const changes = Promise.allSettled([left.saveKeys(trusted), left.updateRepository(stored.id, fileSource(bundle))]);
    page.dispatchEvent(Object.assign(new Event('pagehide'), { persisted: true }));
    const { revision } = stored;
    const next = openTab();
    await next.saveKeys(revoked);
    page.dispatchEvent(new Event('pageshow'));
    const refused = { status: 'rejected', reason: { message: expect.stringContaining('was left') } };
    expect(await changes).toMatchObject([refused, refused]);
    expect([await next.keys(), await next.repositories()]).toMatchObject([[{ role: 'revoked' }], [{ revision }]]);
    await left.removeKeys(revoked);
    expect(await next.keys()).toEqual([]);
  });

  it('stores nothing of a cancelled clone', async () => {
    server = await serveGit(repo, { stall: 'pack' });
    const engine = openTab();
    const cancel = new AbortController();
    const importing = engine.importRepository(urlSource(server.url), 'auditor', { signal: cancel.signal });
    await server.stalled;
    cancel.abort();
    await expect(importing).rejects.toMatchObject({ code: 'cancelled' });
    expect(await engine.repositories()).toEqual([]);
  });
});

describe('without storage', () => {
  it('never opens IndexedDB for a guest', async () => {
    await openTab().saveKeys(await storedKeys(ada.line()));
    const open = vi.spyOn(indexedDB, 'open');
    const guest = openTab({ guest: true });
    expect((await auditStored(guest, await guest.importRepository(fileSource(bundle), 'link'))).result).toBe('pass');
    expect(await guest.keys()).toEqual([]);
    expect(await guest.storage()).toMatchObject({ durable: false, notices: [] });
    expect(open).not.toHaveBeenCalled();
  });

  it('works in memory where storage is denied, and says so', async () => {
    vi.spyOn(indexedDB, 'open').mockImplementation(() => {
      throw new DOMException('Denied.', 'SecurityError');
    });
    const engine = openTab();
    expect((await auditStored(engine, await engine.importRepository(fileSource(bundle), 'auditor'))).result).toBe(
      'pass',
    );
    expect(await engine.storage()).toMatchObject({
      durable: false,
      notices: [expect.stringContaining('do not apply')],
    });
  });
});
