import { randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { handBack, readBlob } from '../../../src/git/blob-read.ts';
import { blobSource, bytesSource } from '../../../src/git/files.ts';
import { openPack } from '../../../src/git/pack/places.ts';
import { run, scratch } from '../../fixtures/git.ts';
import { largeBundle } from '../../fixtures/long-history.ts';
import { oidOf } from '../../fixtures/packs.ts';

const [first, second] = [randomBytes(2 ** 20), randomBytes(2 ** 20)];

test('a buffer that was handed back is filled again, and its old views are empty', async () => {
  const old = await readBlob(new Blob([first]));
  handBack(old);
  expect(first.equals(old)).toBe(true);
  expect(second.equals(await readBlob(new Blob([second])))).toBe(true);
  expect(old).toHaveLength(0);
});

test('bytes that have become a source of their own are never taken', async () => {
  const source = bytesSource(await readBlob(new Blob([first])));
  handBack(await source.read(0, source.size));
  await readBlob(new Blob([second]));
  expect(first.equals(await source.read(0, source.size))).toBe(true);
});

test('a Blob that cannot fill a buffer is read plainly', async () => {
  handBack(await readBlob(new Blob([first])));
  const blob = Object.assign(new Blob([second]), { stream: () => new ReadableStream() });
  expect(second.equals(await readBlob(blob))).toBe(true);
});

test("a large pack is read whole, there and back, and its index is git's", async () => {
  const bundle = readFileSync(largeBundle().path);
  const [pack, cwd] = [bundle.subarray(bundle.indexOf('PACK')), scratch()];
  const opened = await openPack(blobSource(new Blob([pack])), 'sha1');
  const bodies = Array.from({ length: 6000 }, (_, at) => Buffer.alloc(5000, `${at} `));
  for (const body of [...bodies, ...bodies.toReversed()]) {
    expect(body.equals((await opened.read(oidOf('blob', body))).body)).toBe(true);
  }
  writeFileSync(join(cwd, 'a.pack'), pack);
  run('git', ['index-pack', 'a.pack'], { cwd });
  expect(readFileSync(join(cwd, 'a.idx')).equals((await opened.finishIndex()).index)).toBe(true);
});
