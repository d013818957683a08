import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { setImmediate as nextTask } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { EarlyScan } from '../../../src/engine/early-scan.ts';
import { openBundle } from '../../../src/sources/bundle.ts';
import { spool } from '../../../src/sources/remote/spool.ts';
import { auditStored, codesOf, openTab, urlSource } from '../../fixtures/engine.ts';
import { historyRepository, misread, objectsByGit, sourceOf } from '../../fixtures/packs.ts';

const repository = historyRepository({ commits: 20 });
repository.commitTree({ files: { noise: randomBytes(200_000) }, ref: 'refs/heads/large' });
const objects = objectsByGit(repository);
const bundle = new Uint8Array(readFileSync(repository.bundle()));

async function* inPieces(bytes, length) {
  for (let at = 0; at < bytes.length; at += length) yield nextTask(bytes.subarray(at, at + length));
}

async function scanOf(chunks, size, control = {}) {
  const early = new EarlyScan(control);
  await spool(chunks, size, { ...control, onStart: early.begin });
  return early.opening;
}

const outcomeOf = (opening) =>
  opening.then(
    async ({ refs, notices, objects: store }) => ({ refs, notices, misread: await misread(store, objects) }),
    ({ code, message }) => ({ code, message }),
  );

it('reads a bundle, whole, damaged or cut off, as it would after the download', async () => {
  expect(await outcomeOf(scanOf(inPieces(bundle, 999), bundle.length))).toMatchObject({ notices: [], misread: [] });
  const place = fc.option(fc.integer({ min: 1, max: bundle.length - 1 }), { freq: 2 });
  await fc.assert(
    fc.asyncProperty(fc.integer({ min: 200, max: 90_000 }), place, place, async (length, flip, end) => {
      const bytes = (flip ? bundle.with(flip, bundle[flip] ^ 4) : bundle).subarray(0, end ?? undefined);
      const early = await outcomeOf(scanOf(inPieces(bytes, length), bytes.length));
      expect(early).toEqual(await outcomeOf(openBundle(sourceOf(bytes))));
    }),
    { numRuns: 40 },
  );
});

it('meets commits before the download ends, and shows only the download until then', async () => {
  const [onCommit, phases] = [vi.fn(), new Set()];
  async function* heldBack() {
    yield bundle.subarray(0, -100);
    await vi.waitFor(() => expect(onCommit).toHaveBeenCalled(), 10_000);
    expect([...phases]).toEqual(['downloading']);
    yield bundle.subarray(-100);
  }
  const { refs } = await scanOf(heldBack(), bundle.length, { onCommit, onProgress: ({ phase }) => phases.add(phase) });
  expect(refs.has('refs/heads/large')).toBe(true);
});

it('tells of each commit once, although the scan starts over', async () => {
  const onCommit = vi.fn();
  const early = new EarlyScan({ onCommit });
  await spool(inPieces(bundle, 999), bundle.length - 100, { onStart: early.begin });
  expect([early.opening, onCommit.mock.calls.length > 0]).toEqual([undefined, true]);
  await openBundle(sourceOf(bundle), early.scanControl());
  const commits = [...objects].filter(([, { type }]) => type === 'commit').map(([oid]) => oid);
  expect(onCommit.mock.calls.map(([id]) => Buffer.from(id).toString('hex')).sort()).toEqual(commits.sort());
});

/** The server claims the length of the sound bundle, whatever it sends. */
function importOf(chunks) {
  const headers = { 'content-length': bundle.length };
  vi.stubGlobal('fetch', async () => new Response(ReadableStream.from(chunks), { headers }));
  const engine = openTab();
  return { engine, importing: engine.importRepository(urlSource('https://files.example.com/a.bundle'), 'link') };
}

it('audits all that was sent, not only as much as was stated', async () => {
  async function* longer() {
    yield* inPieces(bundle, 50_000);
    yield Uint8Array.of(1, 2, 3);
  }
  const { engine, importing } = importOf(longer());
  expect(codesOf(await auditStored(engine, await importing))).toContain('corrupt-object');
});

it.each([
  ['ends early', () => undefined, 'damaged-source'],
  ['breaks', () => Promise.reject(new TypeError('terminated')), 'network'],
])('stores nothing of a download that %s', async (_, end, code) => {
  async function* shorter() {
    yield* inPieces(bundle.subarray(0, 100_000), 50_000);
    await end();
  }
  const { engine, importing } = importOf(shorter());
  await expect(importing).rejects.toMatchObject({ code });
  expect(await engine.repositories()).toEqual([]);
});
