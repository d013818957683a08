import { randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { fromHex, toHex } from '../../../src/base/bytes.ts';
import { createHasher } from '../../../src/git/hash.ts';
import { EntryTable } from '../../../src/git/pack/entry-table.ts';
import { PackIndex, writePackIndex } from '../../../src/git/pack/index-file.ts';
import { indexPack } from '../../../src/git/pack/indexer.ts';
import { openPack } from '../../../src/git/pack/places.ts';
import { writeIndexedPack, writePack } from '../../../src/git/pack/writer.ts';
import { RecordingStore } from '../../../src/git/recording-store.ts';
import { run, scratch, TestRepository } from '../../fixtures/git.ts';
import {
  buildIndex,
  buildPack,
  delta,
  historyRepository,
  misread,
  objectsByGit,
  oidOf,
  sourceOf,
  storeOf,
} from '../../fixtures/packs.ts';

afterEach(() => vi.unstubAllGlobals());

function packByGit({ dir }, flags, revisions = 'main\nv1\n') {
  return run('git', ['pack-objects', '-q', '--revs', '--stdout', ...flags], { cwd: dir, input: revisions });
}

function indexByGit(repository, pack, flags = []) {
  const path = join(scratch(), 'a.pack');
  writeFileSync(path, pack);
  repository.git(['index-pack', ...flags, path]);
  return readFileSync(path.replace(/pack$/, 'idx'));
}

describe.each(['sha1', 'sha256'])('a %s pack', (hash) => {
  const repository = historyRepository({ hash });
  const objects = objectsByGit(repository);

  test.each([[['--delta-base-offset']], [[]]])('gets the index that git writes, packed with %j', async (flags) => {
    const pack = packByGit(repository, flags);
    const indexed = await indexPack(sourceOf(pack), hash);
    expect(indexByGit(repository, pack).equals(indexed.index)).toBe(true);
    expect(indexed.objectCount).toBe(objects.size);
    expect(await misread(await storeOf(indexed, hash), objects)).toEqual([]);
    expect(await misread(await openPack(sourceOf(pack), hash), objects)).toEqual([]);
  });

  test('gets the same index from the scan that opened it, and is read meanwhile and afterwards', async () => {
    const pack = packByGit(repository, ['--delta-base-offset']);
    const opened = await openPack(sourceOf(pack), hash);
    const [{ index }, meanwhile] = await Promise.all([opened.finishIndex(), misread(opened, objects)]);
    expect(indexByGit(repository, pack).equals(index)).toBe(true);
    expect([meanwhile, await misread(opened, objects)]).toEqual([[], []]);
  });

  test('tells of each commit as it is opened, those that are deltas too', async () => {
    const pack = packByGit(repository, ['--delta-base-offset']);
    const path = join(scratch(), 'a.pack');
    writeFileSync(path, pack);
    repository.git(['index-pack', path]);
    const listing = String(repository.git(['verify-pack', '-v', path]));
    expect(listing).toMatch(/ commit( +\d+){4} /);

    const heard = [];
    await openPack(sourceOf(pack), hash, { onCommit: (id, body) => heard.push({ id, body }) });
    const oids = heard.map(({ id }) => toHex(id));
    expect(oids.toSorted()).toEqual(listing.match(/^\w+(?= commit )/gm).sort());
    expect(heard.map(({ body }) => Buffer.from(body))).toEqual(oids.map((oid) => repository.read('commit', oid)));
  });

  test.each(['1', '2,4096'])('is read with index version %s', async (version) => {
    const pack = packByGit(repository, ['--delta-base-offset']);
    const index = indexByGit(repository, pack, [`--index-version=${version}`]);
    expect(await misread(await storeOf({ pack, index }, hash), objects)).toEqual([]);
  });

  test('that is thin needs its bases, and is completed with them', async () => {
    const thin = sourceOf(packByGit(repository, ['--thin', '--delta-base-offset'], 'main\n^older\n'));
    const bases = await openPack(sourceOf(packByGit(repository, [], 'older\n')), hash);
    await expect(indexPack(thin, hash)).rejects.toThrow(/base of \d+ of its deltas is missing/);

    const { pack, index, checksum } = await indexPack(thin, hash, { bases });
    const completed = Buffer.from(await pack.read(0, pack.size));
    expect(indexByGit(repository, completed).equals(index)).toBe(true);
    expect(completed.toString('hex').endsWith(checksum)).toBe(true);
    const added = repository.git(['rev-list', '--objects', '--no-object-names', 'older..main']).split('\n');
    const expected = added.map((oid) => [oid, objects.get(oid)]);
    expect(await misread(await openPack(thin, hash, { bases }), expected)).toEqual([]);
  });

  test('that we write is one that git reads, the same each time, with trees as deltas', async () => {
    const store = new RecordingStore(await openPack(sourceOf(packByGit(repository, [])), hash));
    const trees = repository.git(['log', '--format=%T', 'main']).split('\n');
    const oids = [...trees, ...objects.keys()];
    const pack = await writePack(store, oids, hash);
    const again = await writeIndexedPack(store, oids, hash);
    expect(Buffer.from(await again.pack.arrayBuffer()).equals(pack)).toBe(true);
    expect(indexByGit(repository, pack).equals(again.index)).toBe(true);
    expect(store.oids).toEqual(new Set(objects.keys()));

    const copy = new TestRepository({ hash });
    copy.git(['index-pack', '--stdin', '--strict'], { input: pack });
    expect([...objectsByGit(copy).keys()]).toEqual([...objects.keys()]);
    expect((await writePack(store, trees, hash)).length).toBeLessThan(objects.get(trees[0]).body.length * 5);
  });

  test.each(['WebAssembly', 'script'])("is indexed the same by %s, without Node's hashes", async (by) => {
    const builtIn = vi.spyOn(process, 'getBuiltinModule').mockReturnValue(undefined);
    onTestFinished(() => builtIn.mockRestore());
    if (by === 'script') vi.stubGlobal('WebAssembly', undefined);
    const pack = packByGit(repository, []);
    expect(indexByGit(repository, pack).equals((await indexPack(sourceOf(pack), hash)).index)).toBe(true);
  });
});

describe('an odd pack', () => {
  const [first, second, third] = ['hello', 'hello you', 'hello you two'].map((text) => oidOf('blob', text));
  const entries = [
    { base: second, data: delta(9, 13, [[0, 9], ' two']), oid: third },
    { base: first, data: delta(5, 9, [[0, 5], ' you']), oid: second },
    { type: 'blob', data: 'hello' },
  ];

  test('may have deltas before their bases, empty objects, or nothing at all', async () => {
    for (const { pack } of [buildPack([...entries, { type: 'blob', data: '' }]), buildPack([])]) {
      expect(indexByGit(new TestRepository(), pack).equals((await indexPack(sourceOf(pack), 'sha1')).index)).toBe(true);
    }
  });

  test('may hold an object twice, even as a delta on itself', async () => {
    const { pack } = buildPack([...entries, entries[2], { base: first, data: delta(5, 5, [[0, 5]]) }]);
    expect(await (await openPack(sourceOf(pack), 'sha1')).blobSize(third)).toBe(13);
    expect((await indexPack(sourceOf(pack), 'sha1')).objectCount).toBe(5);
  });

  test('that is thin may rebuild the base that it borrows', async () => {
    const bases = await storeOf(buildPack([entries[2]]));
    const { pack } = buildPack([entries[1], { base: second, data: delta(9, 5, [[0, 5]]) }]);
    const store = await storeOf(await indexPack(sourceOf(pack), 'sha1', { bases }));
    expect([await store.blobSize(first), await store.blobSize(second)]).toEqual([5, 9]);
  });

  test('is refused wherever it is cut, and whichever byte is changed', async () => {
    const { pack } = buildPack(entries);
    for (let at = 0; at < pack.length; at++) {
      await expect(indexPack(sourceOf(pack.subarray(0, at)), 'sha1')).rejects.toThrow('is cut off');
      await expect(indexPack(sourceOf(pack.with(at, pack[at] ^ 4)), 'sha1')).rejects.toMatchObject({
        code: 'damaged-source',
      });
    }
    await expect(indexPack(sourceOf([...pack, 0]), 'sha1')).rejects.toThrow('other data follows its end');
  });

  test('with a lying index gives no object under another id', async () => {
    const { pack, offsets } = buildPack([
      { type: 'blob', data: 'hello' },
      { type: 'blob', data: 'evil!' },
    ]);
    for (const offset of [offsets[1], offsets[0] + 1, 0, pack.length - 1, 2 ** 31]) {
      const store = await storeOf({ pack, index: buildIndex([[first, offset]]) });
      await expect(store.read(first)).rejects.toMatchObject({ code: 'corrupt-object', oid: first });
      await expect(store.blobSize(first)).rejects.toMatchObject({ code: 'corrupt-object' });
    }
  });

  test('has nothing under what is not an id', async () => {
    const store = await storeOf(buildPack(entries));
    for (const oid of ['', '../../config', first.toUpperCase(), `${first}00`]) {
      await expect(store.read(oid)).rejects.toMatchObject({ code: 'missing-object' });
    }
  });
});

test('offsets past 2 GiB are written as git reads them', async () => {
  const offsets = [12, 2 ** 31 - 1, 2 ** 31, 2 ** 40 + 5];
  const table = new EntryTable(20, offsets.length);
  for (const offset of offsets) table.identify(table.add(offset), 3, fromHex(oidOf('blob', `${offset}`)));
  const index = writePackIndex(table, new Uint32Array(table.count), new Uint8Array(20), await createHasher('sha1'));
  const shown = new TestRepository().git(['show-index'], { input: index });
  for (const offset of offsets) {
    expect(shown).toContain(`${offset} ${oidOf('blob', `${offset}`)}`);
    expect(new PackIndex(index, 20).offsetOf(fromHex(oidOf('blob', `${offset}`)))).toBe(offset);
  }
});

describe('a large pack', () => {
  const noise = randomBytes(2 ** 20);
  const blobs = Array.from({ length: 140 }, (_, at) => noise.subarray(at, at % 2 ? undefined : at + 100 * at));
  const { pack, index } = buildPack(
    blobs.map((data) => ({ type: 'blob', data })),
    { level: 0 },
  );
  const lengths = [];
  const inMemory = sourceOf(pack);
  const source = { size: pack.length, read: (offset, length) => (lengths.push(length), inMemory.read(offset, length)) };

  test('is read in slices, and only where it is asked', async () => {
    const store = await storeOf({ pack: source, index });
    expect(await store.blobSize(oidOf('blob', blobs[100]))).toBe(10_000);
    expect(lengths.reduce((a, b) => a + b)).toBeLessThan(2 ** 19);
    const indexed = await indexPack(source, 'sha1');
    expect(Math.max(...lengths)).toBeLessThan(2 ** 21);
    const expected = blobs.map((body) => [oidOf('blob', body), { type: 'blob', body }]);
    expect(await misread(await storeOf(indexed), expected)).toEqual([]);
  });

  test('reports progress, and stops when a message says so', async () => {
    const controller = new AbortController();
    const reports = [];
    const onProgress = (progress) => (reports.push(progress), setTimeout(() => controller.abort()));
    await expect(indexPack(source, 'sha1', { onProgress, signal: controller.signal })).rejects.toMatchObject({
      name: 'AbortError',
    });
    expect(reports[0]).toMatchObject({ phase: 'indexing', total: 140 });
    expect(reports.at(-1).done).toBeLessThan(140);
  });
});

test('a look near the last entry finds what the table does, and no delta that has no id yet', () => {
  const ids = [1, 2, null, 3, 4].map(
    (last) => last && Uint8Array.from({ length: 20 }, (_, at) => (at < 19 ? 0 : last)),
  );
  const table = new EntryTable(20, ids.length);
  ids.forEach((id, at) => (table.add(12 + at), id && table.identify(at, 1, id)));
  for (const near of ids.keys()) {
    const found = ids.map((id) => table.findNear(near, id ?? new Uint8Array(20)));
    expect(found, `near ${near}`).toEqual([0, 1, -1, 3, 4]);
  }
});
