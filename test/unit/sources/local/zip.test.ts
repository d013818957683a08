import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { openFile } from '../../../../src/sources/file.ts';
import { zipTree } from '../../../../src/sources/zip.ts';
import { run } from '../../../fixtures/git.ts';
import { buildPack, historyRepository, misread, objectsByGit, sourceOf } from '../../../fixtures/packs.ts';

const repository = historyRepository({ commits: 5 });
const tip = repository.commitTree({ parents: ['main'], ref: 'refs/heads/main' });
const objects = objectsByGit(repository);
const files = readdirSync(repository.dir, { recursive: true })
  .filter((path) => statSync(join(repository.dir, path)).isFile())
  .map((path) => [path, readFileSync(join(repository.dir, path))]);
const zipOf = (rename = (path) => path, level = 6, more = {}) =>
  Buffer.from(
    zipSync({ ...Object.fromEntries(files.map(([path, bytes]) => [rename(path), bytes])), ...more }, { level }),
  );
const shadow = { '__MACOSX/project/.git/._HEAD': new Uint8Array(1) };

test.each([
  ['a work tree', () => zipOf()],
  ['a work tree in a folder, from a Mac', () => zipOf((path) => `project/${path}`, 6, shadow)],
  ['a bare repository, not compressed', () => zipOf((path) => path.replace('.git/', ''), 0)],
  ['a work tree, with backslashes', () => zipOf((path) => path.replaceAll('/', '\\'))],
  ['a bundle', () => readFileSync(repository.bundle())],
])('opens a file that holds %s', async (_, make) => {
  const opened = await openFile(sourceOf(make()));
  expect(opened.head).toEqual({ ref: 'refs/heads/main', oid: tip });
  expect(await misread(opened.objects, objects)).toEqual([]);
});

test('reads a zip64 file', async () => {
  const tree = await zipTree(sourceOf(readFileSync(new URL('zip64.zip', import.meta.url))));
  const file = await tree.open('hello.txt');
  expect(Buffer.from(await file.read(0, file.size)).toString()).toBe('hello\n'.repeat(20));
});

test('reads back any files that were zipped', async () => {
  const name = fc.stringMatching(/^[a-cé]{1,2}(\/[a-c]{1,2}){0,2}\.txt$/);
  await fc.assert(
    fc.asyncProperty(fc.dictionary(name, fc.uint8Array({ size: '+1' })), fc.nat(9), async (contents, level) => {
      const tree = await zipTree(sourceOf(zipSync(contents, { level })));
      for (const [path, content] of Object.entries(contents)) {
        const file = await tree.open(path);
        expect(await file.read(0, file.size)).toEqual(content);
      }
      expect([await tree.open('absent'), await tree.list('absent')]).toEqual([null, null]);
    }),
    { numRuns: 40 },
  );
});

function changed(zip, at) {
  return zip.with(at, zip[at] ^ 1);
}

test('a damaged loose object in a zip is corrupt alone', async () => {
  const zip = zipOf(undefined, 0);
  const opened = await openFile(sourceOf(changed(zip, zip.indexOf(`/${tip.slice(2)}`) + 60)));
  expect(await misread(opened.objects, objects)).toEqual([tip]);
});

const stored = zipOf(undefined, 0);
const encrypted = Buffer.from(stored);
encrypted[stored.lastIndexOf('.git/config') - 46 + 8] |= 1;

test.each([
  ['no .git folder', run('git', ['archive', '--format=zip', '--prefix=a-main/', 'main'], { cwd: repository.dir })],
  ['cut off', stored.subarray(0, -30)],
  ['checksum is wrong', changed(stored, stored.indexOf(`${tip}\n`))],
  ['password', encrypted],
  ['is empty', ''],
  ['a git pack', buildPack([]).pack],
  ['gzip archive', gzipSync('a')],
  ['web page', '<!DOCTYPE html><title>Sign in</title>'],
  ['neither a git bundle nor a zip', 'hello'],
])('refuses a file with its cause and a next step: %s', async (cause, content) => {
  const expected = { name: 'SigtrailError', message: expect.stringContaining(cause), hint: expect.any(String) };
  await expect(openFile(sourceOf(content))).rejects.toMatchObject(expected);
});
