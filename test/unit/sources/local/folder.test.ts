import { cpSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { diskTree } from '../../../../src/cli/disk.ts';
import { openFolder } from '../../../../src/sources/folder.ts';
import { auditRepository, open } from '../../../fixtures/audit.ts';
import { run, scratch, sshKey, TestRepository } from '../../../fixtures/git.ts';
import { historyRepository, misread, objectsByGit } from '../../../fixtures/packs.ts';

const key = sshKey('ann');
const origin = new TestRepository();
const commits = [1, 2, 3].map((number) => origin.commit({ signer: key, files: { file: `${number}` } }));
const unsigned = origin.commitTree({ parents: [commits[2]] });
origin.git(['config', 'uploadpack.allowFilter', 'true']);

const audit = (source) => auditRepository(source, { trust: [key.line()], noChain: true });
const loosePath = (oid) => `objects/${oid.slice(0, 2)}/${oid.slice(2)}`;

function at(dir) {
  const path = (name) => join(dir, '.git', name);
  const put = (name, content) => {
    mkdirSync(dirname(path(name)), { recursive: true });
    rmSync(path(name), { force: true });
    writeFileSync(path(name), content);
  };
  const git = (...args) => run('git', args, { cwd: dir }).toString().trim();
  const packFile = (suffix) =>
    `objects/pack/${readdirSync(path('objects/pack')).find((name) => name.endsWith(suffix))}`;
  return { dir, path, put, git, packFile };
}

function copy() {
  const dir = join(scratch(), 'copy');
  cpSync(origin.dir, dir, { recursive: true });
  return at(dir);
}

function clone(...args) {
  const dir = join(scratch(), 'clone');
  origin.git(['clone', '-q', '--no-checkout', ...args, dir]);
  return at(dir);
}

/** As a browser has it: nothing outside the folder can be reached. */
const confined = (dir) => openFolder({ ...diskTree(dir), reach: undefined });

describe.each(['sha1', 'sha256'])('a %s folder', (hash) => {
  const repository = historyRepository({ hash, commits: 10 });
  repository.git(['pack-refs', '--all']);
  repository.commitTree({
    parents: ['main'],
    ref: 'refs/heads/main',
    files: { loose: 'x'.repeat(100_000), empty: '' },
  });
  repository.git(['update-ref', 'refs/remotes/origin/a/b', 'older']);
  const refs = repository.git(['show-ref']);
  repository.git(['symbolic-ref', 'refs/remotes/origin/HEAD', 'refs/remotes/origin/a/b']);
  const parent = scratch();
  cpSync(join(repository.dir, '.git'), join(parent, 'bare.git'), { recursive: true });
  mkdirSync(join(parent, 'other'));

  test.each([
    ['a work tree', repository.dir],
    ['its .git', join(repository.dir, '.git')],
    ['the parent of a bare repository', parent],
  ])('opens as %s, with loose and packed refs and objects', async (_, dir) => {
    const opened = await confined(dir);
    expect([...opened.refs].map(([name, oid]) => `${oid} ${name}`).join('\n')).toBe(refs);
    expect(opened).toMatchObject({ hash, head: { ref: 'refs/heads/main', oid: refs.split(' ')[0] }, notices: [] });
    expect(await misread(opened.objects, objectsByGit(repository))).toEqual([]);
  });
});

describe('what is no repository', () => {
  test('is refused with a next step', async () => {
    await expect(confined(scratch())).rejects.toMatchObject({ code: 'not-a-repository', hint: expect.any(String) });
    await expect(open(new TestRepository())).rejects.toMatchObject({ code: 'empty-repository' });
  });

  test('includes a folder with several', async () => {
    const parent = scratch();
    for (const name of ['one', 'two']) origin.git(['init', '-q', join(parent, name)]);
    await expect(confined(parent)).rejects.toThrow('There are 2 repositories here: one, two.');
  });

  test.each([
    ['[extensions]\n\tnewThing = true', 'extensions.newthing'],
    ['[extensions]\n\tobjectFormat = blake3', 'object format blake3'],
    ['[extensions]\n\trefStorage = sqlite', 'ref storage sqlite'],
    ['[core]\n\trepositoryFormatVersion = 2', 'format version 2'],
  ])('includes one with %j', async (config, cause) => {
    const folder = copy();
    folder.put('config', `[core]\n\trepositoryformatversion = 1\n${config}\n`);
    await expect(open(folder)).rejects.toMatchObject({
      code: 'unsupported-source',
      message: expect.stringContaining(cause),
    });
  });
});

describe('refs', () => {
  test.each([
    ['refs/heads/side', 'nonsense\n'],
    ['refs/heads/side', ''],
    ['refs/heads/bad name', `${unsigned}\n`],
    ['packed-refs', `${unsigned.slice(1)} refs/heads/side\n`],
    ['packed-refs', `${commits[0]} refs/heads/si`],
    ['packed-refs', `${commits[0]} refs/heads/side\n${unsigned} refs/heads/side\n`],
  ])('that are broken fail the audit: %s with %j', async (name, content) => {
    const folder = copy();
    folder.put(name, content);
    const outcome = await audit(folder);
    expect([outcome.errors, outcome.verdict(commits[2])]).toEqual([['broken-ref'], 'trusted']);
  });

  test('that are broken do not fall back to an older packed value', async () => {
    const folder = copy();
    folder.git('pack-refs', '--all');
    folder.put('refs/heads/main', 'nonsense');
    expect((await open(folder)).refs.size).toBe(0);
  });

  test('do not include locks and dot files', async () => {
    const folder = copy();
    for (const name of ['main.lock', '.DS_Store']) folder.put(`refs/heads/${name}`, 'x');
    expect((await audit(folder)).result).toBe('pass');
  });

  test('cannot hide a branch behind a symbolic ref', async () => {
    const folder = copy();
    folder.git('update-ref', 'refs/hidden/x', unsigned);
    folder.git('symbolic-ref', 'refs/heads/side', 'refs/hidden/x');
    folder.put('refs/heads/loop', 'ref: refs/heads/loop\n');
    expect((await audit(folder)).verdict(unsigned)).toBe('unsigned');
  });

  test.each([
    [`${commits[1]}\n`, { ref: null, oid: commits[1] }],
    ['ref: refs/heads/unborn\n', { ref: 'refs/heads/unborn', oid: null }],
  ])('may have HEAD as %j', async (content, head) => {
    const folder = copy();
    folder.put('HEAD', content);
    expect((await open(folder)).head).toEqual(head);
  });
});

describe('objects', () => {
  test('are not changed by replace refs, grafts, a commit graph or a multi-pack index', async () => {
    const folder = copy();
    const tip = origin.commitTree({ signer: key, parents: [unsigned] });
    cpSync(join(origin.dir, '.git/objects'), folder.path('objects'), { recursive: true, force: false });
    folder.git('update-ref', 'refs/heads/main', tip);
    folder.git('repack', '-adq');
    const before = (await audit(folder)).report.commits;
    folder.git('replace', unsigned, commits[2]);
    folder.put('info/grafts', `${tip} ${commits[2]}\n`);
    folder.put('objects/info/commit-graph', 'CGPH nonsense');
    folder.put('objects/pack/multi-pack-index', 'MIDX nonsense');
    const after = await audit(folder);
    expect([after.report.commits, after.verdict(unsigned)]).toEqual([before, 'unsigned']);
  });

  test.each([
    ['another object', () => readFileSync(join(origin.dir, '.git', loosePath(commits[0])))],
    ['cut off', (bytes) => bytes.subarray(0, -3)],
    ['empty', () => ''],
  ])('that are %s are corrupt, even if a pack has them whole', async (_, spoil) => {
    const folder = copy();
    const spoilt = spoil(readFileSync(folder.path(loosePath(commits[1]))));
    const packed = copy();
    packed.git('repack', '-aq');
    for (const each of [folder, packed]) each.put(loosePath(commits[1]), spoilt);
    expect((await audit(folder)).errors).toEqual(['corrupt-object']);
    expect((await audit(packed)).errors).toEqual(['corrupt-object']);
  });

  test('that are damaged in a pack are corrupt alone, and may be read from a loose copy', async () => {
    const folder = copy();
    folder.git('repack', '-aq', '--window=0');
    const row = folder.git('verify-pack', '-v', folder.path(folder.packFile('.idx'))).match(`${commits[0]}.*`)[0];
    const pack = readFileSync(folder.path(folder.packFile('.pack')));
    pack[Number(row.split(' ').at(-1)) + 30] ^= 1;
    folder.put(folder.packFile('.pack'), pack);
    const withLoose = await audit(folder);
    expect([withLoose.errors, withLoose.verdict(commits[0])]).toEqual([['corrupt-object'], 'trusted']);
    folder.git('prune-packed');
    expect(await misread((await open(folder)).objects, objectsByGit(clone(`file://${origin.dir}`)))).toEqual([
      commits[0],
    ]);
    expect((await audit(folder)).errors).toEqual(['corrupt-object']);
  });

  test('are read from a pack whose index is unreadable', async () => {
    const folder = clone(`file://${origin.dir}`);
    folder.put(folder.packFile('.idx'), 'nonsense');
    const outcome = await audit(folder);
    expect([outcome.result, outcome.findings('damaged-index').length]).toEqual(['pass', 1]);
  });

  test('may come from a quarantine, even before there is any ref', async () => {
    const folder = new TestRepository();
    const extraObjects = [diskTree(join(origin.dir, '.git/objects'))];
    const { objects } = await openFolder(diskTree(folder.dir), {}, { extraObjects });
    expect((await objects.read(commits[2])).type).toBe('commit');
  });
});

describe('an incomplete clone', () => {
  test('that is shallow does not pass, and says how to get the rest', async () => {
    const folder = clone('--depth=2', `file://${origin.dir}`);
    expect([...(await open(folder)).shallow]).toEqual([commits[1]]);
    const outcome = await audit(folder);
    expect(outcome.errors).toEqual(['missing-object']);
    expect(outcome.findings('shallow-clone')[0].message).toContain('git fetch --unshallow');
  });

  test('that is partial serves for what it has, and says why the rest is missing', async () => {
    const folder = clone('--filter=blob:none', `file://${origin.dir}`);
    expect((await audit(folder)).result).toBe('pass');
    await expect((await open(folder)).objects.read(origin.git(['rev-parse', 'HEAD:file']))).rejects.toThrow(
      'partial clone',
    );
  });

  test('with alternates works where they can be reached, and else names them', async () => {
    const folder = clone('--shared', clone('--shared', origin.dir).dir);
    expect((await audit(folder)).result).toBe('pass');
    const { notices, objects } = await confined(folder.dir);
    const path = readFileSync(folder.path('objects/info/alternates'), 'utf8').trim();
    expect(notices).toMatchObject([{ code: 'alternate-missing', message: expect.stringContaining(path) }]);
    await expect(objects.read(commits[2])).rejects.toThrow(path);
  });

  test('with alternates inside the folder works anywhere', async () => {
    const folder = copy();
    renameSync(folder.path('objects'), join(folder.dir, 'shared'));
    folder.put('objects/info/alternates', '# a comment\n../../shared\n');
    expect((await audit(await confined(folder.dir))).result).toBe('pass');
  });

  test('that is a linked work tree has its own HEAD, or says where its history is', async () => {
    const [folder, dir] = [copy(), join(scratch(), 'linked')];
    folder.git('worktree', 'add', '-q', '-b', 'side', dir, commits[1]);
    const linked = await open({ dir });
    expect([linked.head, linked.refs.size]).toEqual([{ ref: 'refs/heads/side', oid: commits[1] }, 2]);
    expect((await audit(linked)).result).toBe('pass');
    await expect(confined(dir)).rejects.toThrow(/linked work tree.*\.git\/worktrees\/linked/);
  });
});

test('a symbolic branch that leads to a tag is a ref of its own, as in a clone', async () => {
  const project = new TestRepository();
  project.commit();
  const tag = project.tag('v1');
  project.git(['symbolic-ref', 'refs/heads/v2', 'refs/tags/v1']);
  expect((await openFolder(diskTree(project.dir))).refs.get('refs/heads/v2')).toBe(tag);
});
