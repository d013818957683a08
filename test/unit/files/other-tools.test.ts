import { spawnSync } from 'node:child_process';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32, gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { SigtrailError } from '../../../src/base/errors.ts';
import { run, scratch, TestRepository } from '../../fixtures/git.ts';
import { paxEntry, tarEntry, tarOf } from '../../fixtures/tar.ts';
import { comparer } from './helpers.ts';

const git = new TestRepository();
git.commit({ files: { 'src/a': 'code' } });
const compare = await comparer(git);

const bytes = (text) => Buffer.from(text, 'latin1');
const littleEndian = (value) => Buffer.from(Uint32Array.of(value).buffer);
const signed = tarEntry('src/a', 'code');
const evilTar = tarOf(tarEntry('src/a', 'evil'));
const evilZip = Buffer.from(zipSync({ 'src/a': bytes('evil') }, { level: 0 }));
const zipOf = (options, name = 'src/a') => zipSync({ [name]: [bytes('code'), options] });

function withPadding(entry, size, padding) {
  Buffer.from(padding).copy(entry, 512 + size);
  return entry;
}

/** Its header's own name field opens a gzip stream, whose extra field spans the header and the record. */
function tarAndGzip() {
  const [start, record] = ['\x1f\x8b\x08\x04\0\0\0\0\0\0\x01\x02', '13 comment=x\n'];
  return tarOf(withPadding(tarEntry(start, record, { type: 'g' }), 13, gzipSync(evilTar).subarray(10)), signed);
}

/** bsdtar writes an entry's sizes after its content. */
function zipWithEarlyEnd() {
  const folder = scratch();
  const hidden = evilZip.subarray(0, evilZip.indexOf('PK\x01\x02'));
  const end = [bytes('PK\x07\x08'), ...[crc32('x'), 1, 1].map(littleEndian)];
  writeFileSync(join(folder, 'configure'), Buffer.concat([bytes('x'), ...end, hidden]));
  run('cp', ['-r', join(git.dir, 'src'), folder]);
  run('bsdtar', ['--format=zip', '--options=compression=store', '-cf', 'out', 'src', 'configure'], { cwd: folder });
  return readFileSync(join(folder, 'out'));
}

function spareMode() {
  const field = Buffer.concat([littleEndian(0o120777), Buffer.alloc(6)]);
  return Buffer.concat([littleEndian(crc32(field)), field]);
}

/** A mode in an extra field of the list of files, and not of the entry's own header. */
function zipWithListedMode() {
  const extra = { 0x6c78: Buffer.concat([bytes('\x05\x14\x03'), littleEndian(0o120777 << 16)]) };
  return bytes(Buffer.from(zipOf({ extra })).toString('latin1').replace('xl', 'zz'));
}

const [TAR, BSDTAR, UNZIP] = ['tar -xf "$0"', 'bsdtar -xf "$0"', 'unzip -qo "$0"'];

test.each([
  [
    'a long name that goes on in its padding',
    TAR,
    () => tarOf(withPadding(tarEntry('L', 'src/a', { type: 'L' }), 5, '.moved'), signed),
  ],
  [
    'a name after a pax record of a million bytes',
    BSDTAR,
    () => tarOf(signed, paxEntry({ comment: 'x'.repeat(1e6), path: 'configure' }), tarEntry('src/a', 'evil')),
  ],
  [
    'a folder in a header of no known format',
    BSDTAR,
    () => tarOf(tarEntry('src/a', 'code', { more: { 257: 'ustarX00', 345: 'moved' } })),
  ],
  ['a file that is named like a folder', TAR, () => tarOf(tarEntry('src/a/.', 'code'))],
  ['a tar that is also a gzip', BSDTAR, tarAndGzip],
  ['a tar that is also a zip', UNZIP, () => tarOf(withPadding(Buffer.from(signed), 4, evilZip))],
  ['a link by a spare mode', UNZIP, () => zipOf({ os: 3, extra: { 0x756e: spareMode() } })],
  ['a link by a mode in the list of files', BSDTAR, zipWithListedMode],
  ['a volume label', UNZIP, () => zipOf({ os: 0, attrs: 8 })],
  ['a backslash beside a slash', UNZIP, () => zipOf({ os: 0 }, './src\\a')],
  ['an excused file that ends early', 'cat "$0" | bsdtar -xf -', zipWithEarlyEnd],
])('%s does not pass, since `%s` unpacks other files', async (_, command, make) => {
  const [archive, unpacked] = [join(scratch(), 'release.zip'), scratch()];
  writeFileSync(archive, make());
  expect(spawnSync('sh', ['-c', command, archive], { cwd: unpacked }).status).not.toBe(127);
  const passes = async (files) =>
    (await compare(files, ['configure'])).findings.every(({ severity }) => severity !== 'error');
  expect(await passes(unpacked)).toBe(false);
  expect(await passes(archive).catch((error) => (error instanceof SigtrailError ? false : error))).toBe(false);
});

test('names that unzip rewrites match in a tar alone, and a backslash in both', async () => {
  const project = new TestRepository();
  project.commit({ files: { 'a;1': 'a', 'b\r': 'b', 'units/c\\x2d.slice': 'c' } });
  const compareProject = await comparer(project);
  const archived = (format) => run('git', ['archive', `--format=${format}`, 'HEAD'], { cwd: project.dir });
  expect((await compareProject(archived('tar'))).found).toEqual([]);
  expect((await compareProject(archived('zip'))).found).toEqual(['changed a;1', 'changed b\r']);
});

test('in a zip that records modes, a file with none has lost its executable bit', async () => {
  const project = new TestRepository();
  project.commit({ files: { build: 'b', check: 'c' } });
  const commitExecutable = (path) => (chmodSync(join(project.dir, path), 0o755), project.commit());
  commitExecutable('build');
  const archive = run('git', ['archive', '--format=zip', 'HEAD'], { cwd: project.dir });
  commitExecutable('check');
  expect((await (await comparer(project))(archive)).found).toEqual(['changed check']);
});

test('a zip that the tree holds may end a tar, or lie uncompressed in a zip', async () => {
  const project = new TestRepository();
  project.commit({ files: { 'tool.jar': run('bsdtar', ['--format=zip', '-b1', '-cf-', 'src'], { cwd: git.dir }) } });
  const compareProject = await comparer(project);
  for (const [name, ...flags] of [['app.tar'], ['app.zip', '--format=zip', '--options=compression=store']]) {
    const archive = join(scratch(), name);
    run('bsdtar', [...flags, '-cf', archive, 'tool.jar'], { cwd: project.dir });
    expect(readFileSync(archive).includes('src/a')).toBe(true);
    expect(await compareProject(archive)).toMatchObject({ found: [], matched: 1 });
  }
});
