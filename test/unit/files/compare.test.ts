import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { shipmentOf } from '../../../src/files/picked.ts';
import { RecordingStore } from '../../../src/git/recording-store.ts';
import { ObjectError } from '../../../src/git/repository.ts';
import { open } from '../../fixtures/audit.ts';
import { run, scratch, TestRepository } from '../../fixtures/git.ts';
import { tarEntry, tarOf } from '../../fixtures/tar.ts';
import { comparer } from './helpers.ts';

const FILES = {
  '.gitattributes': '/tests export-ignore\nnotes/ export-ignore\n*.ci export-ignore\nVERSION export-subst\n',
  'src/.gitattributes': 'kept.ci -export-ignore\n',
  'src/kept.ci': 'k',
  'src/main.c': 'one\ntwo\n',
  VERSION: '$Format:%H$\n',
};
const git = new TestRepository();
git.commit({ files: { ...FILES, 'tests/deep/a': 'a', 'src/notes/b': 'b', 'src/c.ci': 'c' } });
const compare = await comparer(git);

const shipped = (changes = {}, ...more) => {
  const files = Object.entries({ ...FILES, ...changes }).filter(([, content]) => content !== null);
  return tarOf(...files.map(([path, content]) => tarEntry(`app/${path}`, ...[content].flat())), ...more);
};
const link = (target) => ['', { type: '2', target }];

test('what git archive leaves out is not missing, and what it fills in is explained', async () => {
  const outcome = await compare(run('git', ['archive', 'HEAD'], { cwd: git.dir }));
  expect(outcome).toMatchObject({ found: ['changed VERSION'], matched: 4, exportIgnored: 3, topFolder: null });
  expect(outcome.findings[0].message).toContain('export-subst');
});

test.each([
  [{}, []],
  [{ 'm4/host.m4': 'x', 'src/kept.ci': null }, ['added m4/host.m4', 'missing src/kept.ci']],
  [{ 'tests/deep/a': 'other' }, ['changed tests/deep/a']],
  [{ 'src/kept.ci': ['k', { mode: 0o755 }] }, ['changed src/kept.ci']],
  [{ 'src/kept.ci': link('k') }, ['changed src/kept.ci']],
  [{ 'src/kept.ci': ['', { type: '6' }] }, ['changed src/kept.ci']],
  [{ 'src/kept.ci': ['', { type: '1', target: 'app/src/.gitattributes' }] }, ['changed src/kept.ci']],
  [{ 'src/kept.ci': ['', { type: '1', target: '/elsewhere' }] }, ['changed src/kept.ci']],
  [{ VERSION: null, 'VERSION/a': 'a' }, ['changed VERSION', 'added VERSION/a']],
  [{ '.git/config': 'x' }, ['added .git/config']],
  [{ '.git/': ['', { type: '5' }], 'empty/': ['', { type: '5' }] }, ['added .git']],
  [{ '.gitattributes': '* export-ignore', 'src/main.c': null }, ['changed .gitattributes', 'missing src/main.c']],
])('%j gives %j', async (changes, found) => expect((await compare(shipped(changes))).found).toEqual(found));

test('other line ends are a change, and are named', async () => {
  const messages = async (text) =>
    (await compare(shipped({ 'src/main.c': text }))).findings.map(({ message }) => message);
  expect(await messages('one\r\ntwo\r\n')).toEqual([expect.stringContaining('line ends')]);
  expect(await messages('one\r\nTwo\r\n')).toEqual([expect.not.stringContaining('line ends')]);
});

test('exceptions are anchored at the top', async () => {
  const changes = {
    configure: 'x',
    'src/configure': 'x',
    'm4/a.m4': 'x',
    'm4/b/c.m4': 'x',
    'aux/b/c': 'x',
    VERSION: null,
  };
  expect((await compare(shipped(changes), ['configure', 'm4/*.m4', 'aux/', 'VERSION'])).found).toEqual([
    'not-covered VERSION',
    'not-covered aux/b/c',
    'not-covered configure',
    'not-covered m4/a.m4',
    'added m4/b/c.m4',
    'added src/configure',
  ]);
});

test('no exception excuses a path held twice, outside the top, or beneath a link', async () => {
  const more = [
    tarEntry('app/./src//main.c', FILES['src/main.c']),
    tarEntry('/a'),
    tarEntry('app/../b'),
    tarEntry('app/l/d/c'),
  ];
  const { found } = await compare(shipped({}, ...more, tarEntry('app/l', ...link('..'))), ['**']);
  expect(found).toEqual(['added ../b', 'added /a', 'not-covered l', 'added l/d/c', 'added src/main.c']);
  const zip = Buffer.from(
    zipSync({ one: Buffer.from('1'), two: Buffer.from('1'), '../up': Buffer.from('1') }),
  ).toString('latin1');
  const inZip = await compare(Buffer.from(zip.replaceAll('two', 'one'), 'latin1'), ['**']);
  expect(inZip.found.filter((line) => line.startsWith('added'))).toEqual(['added ../up', 'added one']);
});

test('a top folder stays if the tree has it, or if something lies beside it', async () => {
  expect((await compare(tarOf(tarEntry('src/main.c', FILES['src/main.c'])))).matched).toBe(1);
  expect(await compare(shipped({}, tarEntry('beside')))).toMatchObject({ matched: 0, topFolder: null });
});

test('in a folder only the top .git is skipped, no link is followed, and a submodule is not covered', async () => {
  const project = new TestRepository({ hash: 'sha256' });
  project.commit({ files: { 'a/b': 'b', c: 'b' } });
  project.git(['update-index', '--add', '--cacheinfo', `160000,${'1'.repeat(64)},lib`]);
  project.as({}, ['commit', '-qm', 'Add a submodule']);
  for (const folder of ['lib', 'a/.git']) {
    mkdirSync(join(project.dir, folder));
    writeFileSync(join(project.dir, folder, 'x'), 'x');
  }
  rmSync(join(project.dir, 'c'));
  symlinkSync('a/b', join(project.dir, 'c'));
  const compareProject = await comparer(project);
  expect((await compareProject(project.dir)).found).toEqual(['added a/.git/x', 'changed c', 'not-covered lib']);
  expect((await compareProject(scratch())).found).toEqual(['missing a/b', 'missing c', 'not-covered lib']);
});

test('a picked folder is compared without modes', async () => {
  const files = Object.entries({ ...FILES, '.git/HEAD': 'x', new: 'x' }).map(([path, text]) => ({
    path,
    file: new Blob([text]),
  }));
  expect(await compare(shipmentOf({ name: 'app', folder: { files } }))).toMatchObject({
    found: ['added new'],
    lacksModes: true,
  });
});

test('it reads no blob but .gitattributes, and an absent object is an error', async () => {
  const { objects } = await open(git);
  const recording = new RecordingStore(objects);
  await compare(shipped({ VERSION: 'x' }), [], recording);
  const blobs = [...recording.oids].filter((oid) => git.git(['cat-file', '-t', oid]) === 'blob');
  expect(blobs).toEqual(git.git(['rev-parse', 'HEAD:.gitattributes', 'HEAD:src/.gitattributes']).split('\n'));

  for (const path of ['src', '.gitattributes']) {
    const absent = git.git(['rev-parse', `HEAD:${path}`]);
    const read = (oid) =>
      oid === absent ? Promise.reject(new ObjectError('missing-object', oid, '')) : objects.read(oid);
    const { findings } = await compare(shipped(), ['**'], { read });
    expect(findings).toMatchObject([{ code: 'missing-object', severity: 'error' }]);
  }
});
