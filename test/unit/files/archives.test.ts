import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, linkSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { SigtrailError } from '../../../src/base/errors.ts';
import { pathCounter } from '../../../src/files/limits.ts';
import { run, scratch, TestRepository } from '../../fixtures/git.ts';
import { paxEntry, tarEntry, tarOf } from '../../fixtures/tar.ts';
import { comparer } from './helpers.ts';

const LONG = `${'folder-é/'.repeat(20)}${'n'.repeat(120)}`;
const git = new TestRepository();
git.commit({
  files: { run: '#!/bin/sh\n', empty: '', [LONG]: 'long\n', large: 'line\n'.repeat(100_000), '\ufeffmark': 'm' },
});
chmodSync(join(git.dir, 'run'), 0o755);
symlinkSync(LONG, join(git.dir, 'link'));
linkSync(join(git.dir, 'run'), join(git.dir, 'twin'));
writeFileSync(Buffer.concat([Buffer.from(`${git.dir}/latin`), Buffer.of(0xe9)]), 'l');
git.commit();
const compare = await comparer(git);

const packed = (tool, ...flags) => {
  const path = join(scratch(), 'out');
  run(tool, [...flags, '--exclude=.git', '-cf', path, '-C', dirname(git.dir), basename(git.dir)]);
  return path;
};
const archived = (format) => run('git', ['archive', `--format=${format}`, '--prefix=app-1/', 'HEAD'], { cwd: git.dir });
const xz = (input, ...flags) => run('xz', ['-0', ...flags], { input });
const sha256 = (input) => createHash('sha256').update(input).digest('latin1');
const tar = archived('tar');
const halves = [tar.subarray(0, 3000), tar.subarray(3000)];
const hasBsdtar = !spawnSync('bsdtar', ['--version']).error;

describe('the tree matches', () => {
  const matches = async (_, make) => expect(await compare(make())).toMatchObject({ found: [], matched: 8 });
  test.each([
    ['its own folder', () => git.dir],
    ['git archive’s tar', () => tar],
    ['git archive’s tar.gz', () => archived('tar.gz')],
    ['git archive’s zip', () => archived('zip')],
    ['GNU tar’s own format, in xz', () => packed('tar', '--format=gnu', '-J')],
    ['GNU tar’s pax, in gzip', () => packed('tar', '--format=pax', '-z')],
    ['a tar of ./', () => run('tar', ['--exclude=.git', '-cf-', '.'], { cwd: git.dir })],
    [
      'Info-ZIP’s zip',
      () => (run('zip', ['-qry', `${git.dir}.zip`, '.', '-x', '.git/*'], { cwd: git.dir }), `${git.dir}.zip`),
    ],
    ['gzip in two members, padded', () => Buffer.concat([...halves.map((half) => gzipSync(half)), Buffer.alloc(9)])],
    ['xz in two streams, padded', () => Buffer.concat(halves.flatMap((half) => [xz(half), Buffer.alloc(8)]))],
    ['xz in blocks', () => xz(tar, '--block-size=100k', '--check=crc32')],
    ['xz with SHA-256, in blocks', () => xz(tar, '--block-size=100k', '--check=sha256')],
    ['xz -9', () => xz(tar, '-9')],
  ])('%s', matches);
  test.runIf(hasBsdtar).each([
    ['bsdtar’s tar', () => packed('bsdtar')],
    ['bsdtar’s pax, in xz', () => packed('bsdtar', '--format=pax', '-J')],
    ['bsdtar’s zip', () => packed('bsdtar', '--format=zip')],
  ])('%s', matches);
});

describe('an archive is refused', () => {
  const file = tarEntry('a', 'text');
  const zip = Buffer.from(zipSync({ name: Buffer.from('content') }, { level: 0 }));
  const edited = (bytes, from, to) => Buffer.from(bytes.toString('latin1').replace(from, to), 'latin1');
  const unlisted = () => {
    const [list, end] = [zip.indexOf('PK\x01\x02'), zip.indexOf('PK\x05\x06')];
    const longer = Buffer.concat([zip.subarray(0, list), zip]);
    longer.writeUInt32LE(2 * list, list + end + 16);
    return longer;
  };
  const bomb = () => {
    const large = Buffer.from(zip);
    large.writeUInt32LE(2 ** 30, large.indexOf('PK\x01\x02') + 24);
    return large;
  };
  test.each([
    ['a tar cut inside a file', () => tar.subarray(0, 100_000), /cut off/],
    ['a tar cut between files', () => file, /cut off/],
    ['a cut gzip', () => gzipSync(tar).subarray(0, -3), /cut off/],
    ['a cut xz', () => xz(tar).subarray(0, -30), /cut off/],
    ['a cut zip', () => zip.subarray(0, -30), /cut off/],
    ['a wrong gzip checksum', () => edited(gzipSync(tarOf(file), { level: 0 }), 'text', 'next'), /damaged/],
    ['a wrong zip checksum', () => edited(zip, 'content', 'context'), /damaged/],
    ['a wrong tar checksum', () => tarOf(file, edited(file, 'a', 'b')), /damaged/],
    ['a tar after the end', () => Buffer.concat([tar, tarOf(file)]), /follows the end/],
    ['a second xz stream after the end', () => Buffer.concat([xz(tar), xz(tarOf(file))]), /follows the end/],
    ['data after the gzip', () => Buffer.concat([gzipSync(tar), zip]), /follows the gzip/],
    ['two names', () => tarOf(paxEntry({ path: 'b' }), tarEntry('', 'c', { type: 'L' }), file), /different ways/],
    ['two sizes', () => tarOf(paxEntry({ size: 0 }), file), /two sizes/],
    ['a global name', () => tarOf(paxEntry({ path: 'b' }, 'g'), file), /global/],
    ['a name with a NUL', () => tarOf(paxEntry({ path: 'b\0c' }), file), /different ways/],
    ['a link with content', () => tarOf(tarEntry('l', '', { type: '2', size: 1024 }), file), /has content/],
    ['a sparse file', () => tarOf(paxEntry({ 'GNU.sparse.name': 'b' }), file), /sparse/],
    ['a zip with two names for a file', () => edited(zip, 'name', 'evil'), /different ways/],
    [
      'a zip whose folder is a file too',
      () => edited(Buffer.from(zipSync({ 'run/': {} })), 'run/', 'runs'),
      /two names/,
    ],
    [
      'a zip with a second name in an extra field',
      () =>
        edited(
          Buffer.from(zipSync({ a: [Buffer.from('a'), { extra: { 0x7075: Buffer.from('\x01sum.b') } }] })),
          'sum.b',
          'sum.c',
        ),
      /two names/,
    ],
    ['a zip with an unlisted file', unlisted, /leaves out/],
    ['a zip bomb', bomb, /unpacks to more than 256 MiB/],
    ['xz with the x86 filter', () => xz(tar, '--x86', '--lzma2'), /xz filter, check/],
    ['a wrong SHA-256 in xz', () => edited(xz(tar, '--check=sha256'), sha256(tar), 'x'.repeat(32)), /check does not/],
    ['bzip2', () => Buffer.from('BZh91AY'), /bzip2/],
    ['a web page', () => Buffer.from('<!DOCTYPE html>'), /web page/],
    ['gzipped text', () => gzipSync('text '.repeat(500)), /tar header/],
  ])('for %s', (_, make, cause) => expect(compare(make())).rejects.toThrow(cause));

  test('for a gzip bomb', async () => {
    const zeros = gzipSync(Buffer.alloc(2 ** 23));
    const bytes = Buffer.concat([gzipSync(tarOf(file)), ...Array(2 ** 9).fill(zeros)]);
    const { gunzip } = await import('../../../src/files/archive/gzip.ts');
    const { tarEntries } = await import('../../../src/files/archive/tar.ts');
    const { unpackedCounter } = await import('../../../src/files/limits.ts');
    // Nearly spent, so that the test need not unpack hundreds of megabytes.
    const countBytes = unpackedCounter(0);
    countBytes(255 * 2 ** 20);
    const source = { size: bytes.length, read: async (at, length) => bytes.subarray(at, at + length) };
    const reading = async () => {
      for await (const { content } of tarEntries(gunzip(source), countBytes))
        for await (const piece of content) expect(piece).toHaveLength(4);
    };
    await expect(reading()).rejects.toThrow(/unpacks to more than/);
  });

  test('for too many or too long paths', () => {
    const count = pathCounter('It');
    expect(() => count('a'.repeat(5000))).toThrow(/path of over/);
    expect(() => Array.from({ length: 500_001 }, () => count('a'))).toThrow(/entries/);
  });
});

test('a changed byte in a packed archive is refused, or changes no file', async () => {
  const small = new TestRepository();
  small.commit({ files: { a: 'one\n', 'b/c': 'two\n' } });
  const compareSmall = await comparer(small);
  const plain = run('git', ['archive', 'HEAD'], { cwd: small.dir });
  const archives = [gzipSync(plain), xz(plain), xz(plain, '--check=sha256')];
  const changes = fc.tuple(fc.constantFrom(...archives), fc.nat(), fc.integer({ min: 1, max: 255 }));
  await fc.assert(
    fc.asyncProperty(changes, async ([archive, at, flip]) => {
      const changed = Buffer.from(archive);
      changed[at % changed.length] ^= flip;
      const outcome = await compareSmall(changed).catch((error) => error);
      if (!(outcome instanceof SigtrailError)) expect(outcome.found).toEqual([]);
    }),
  );
});
