import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Allowance, AllowanceSpent } from '../../../src/git/allowance.ts';
import { mergeLines } from '../../../src/git/merge/lines.ts';
import { compareWithMerge } from '../../../src/git/merge/three-way.ts';
import { RecordingStore } from '../../../src/git/recording-store.ts';
import { open } from '../../fixtures/audit.ts';
import { TestRepository, TOOL_ENV } from '../../fixtures/git.ts';

const CLEAN = { ownChanges: [], notReproduced: [] };
const git = new TestRepository();
let made = 0;

/** The trees of these sets of files; the later ones are children of the first. A file is its text, or `[mode, text]`. */
function commits(...versions) {
  const refs = versions.map(() => `refs/heads/b${made++}`);
  const stream = versions.map((files, at) => {
    const entries = Object.entries(files).map(([path, file]) => {
      const [mode, text] = Array.isArray(file) ? file : [100644, file];
      if (mode === 160000) return `M ${mode} ${createHash('sha1').update(text).digest('hex')} ${path}\n`;
      return `M ${mode} inline ${path}\ndata ${Buffer.byteLength(text)}\n${text}\n`;
    });
    const from = at > 0 ? `from ${refs[0]}\n` : '';
    return `commit ${refs[at]}\ncommitter A <a@example.com> ${made} +0000\ndata 0\n${from}deleteall\n${entries.join('')}\n`;
  });
  git.git(['fast-import', '--quiet'], { input: stream.join('') });
  const trees = git.git(['rev-parse', ...refs.map((ref) => `${ref}^{tree}`)]).split('\n');
  return { refs, trees };
}

function gitMerge([, ours, theirs]) {
  const args = [
    '-c',
    'merge.renames=false',
    'merge-tree',
    '--write-tree',
    '--name-only',
    '--no-messages',
    ours,
    theirs,
  ];
  const { stdout, stderr } = spawnSync('git', args, {
    cwd: git.dir,
    env: TOOL_ENV,
    encoding: 'utf8',
    maxBuffer: 2 ** 30,
  });
  expect(stderr).toBe('');
  const [tree, ...conflicts] = stdout.trim().split('\n');
  return { tree, conflicts };
}

async function compare([base, ours, theirs, result]) {
  return compareWithMerge(await open(git), { base, ours, theirs, result });
}

const faultsOf = (...versions) => compare(commits(...versions).trees);
const lines = (text) => [...text].map((letter) => `${letter}\n`).join('');
const rawTree = (...entries) =>
  git.write(
    'tree',
    Buffer.concat(entries.flatMap(([head, oid]) => [Buffer.from(`${head}\0`, 'latin1'), Buffer.from(oid, 'hex')])),
  );

describe('against git merge-tree', () => {
  const seed = Number(process.env.SIGTRAIL_SEED ?? 20261220);
  const edit = fc.tuple(fc.nat(99), fc.nat(2), fc.array(fc.nat(99), { maxLength: 3 }), fc.nat(5));
  const edits = fc.array(edit, { minLength: 1, maxLength: 3 });
  const file = fc.record({
    kinds: fc.constantFrom(2, 3, 5, 8, 15, 100),
    base: fc.array(fc.nat(99), { minLength: 3, maxLength: 40, size: 'max' }),
    ours: edits,
    theirs: edits,
    shared: fc.array(edit, { maxLength: 1 }),
    ends: fc.array(fc.constantFrom('\n', '\n', '\n', '\n', ''), { minLength: 3, maxLength: 3 }),
  });
  const edited = (base, changes) =>
    changes.reduce((now, [at, removed, added, copied]) => {
      const copy = now.slice(added[0] % now.length).slice(0, copied * 2);
      return now.toSpliced(at % (now.length + 1), removed, ...(copied > 3 ? copy : added));
    }, base);

  test('a merge of lines is git’s, or none', () => {
    const files = fc
      .sample(fc.noBias(file), { seed, numRuns: Number(process.env.SIGTRAIL_RUNS ?? 1000) })
      .map(({ kinds, base, ours, theirs, shared, ends }) => {
        const common = edited(base, shared);
        return [base, edited(common, ours), edited(common, theirs)].map(
          (version, at) => version.map((line) => `line ${line % kinds}`).join('\n') + ends[at],
        );
      });
    const merges = files.map((three) =>
      mergeLines(
        three.map((text) => Buffer.from(text)),
        new Allowance(1e6),
      ),
    );
    const side = (at) => Object.fromEntries(files.map((three, name) => [name, three[at]]));
    const proved = Object.fromEntries(
      merges.flatMap((merged, name) => (merged ? [[name, Buffer.from(merged).toString()]] : [])),
    );
    const { refs, trees } = commits(side(0), side(1), side(2), proved);
    const { tree, conflicts } = gitMerge(refs);
    expect(git.git(['diff-tree', '--name-only', '--diff-filter=M', tree, trees[3]])).toBe('');
    expect(conflicts.filter((name) => name in proved)).toEqual([]);
    expect(Object.keys(proved).length).toBeGreaterThan((files.length - conflicts.length) / 8);
  });

  test('modes, links, submodules and folders conflict just where git says, and merge as it does', async () => {
    // No two paths have like content, since an older git looks for renames whatever it is told.
    const kinds = (name) => [
      {},
      ...['abc', 'Abc', 'abC'].flatMap((text) =>
        [100644, 100755].map((mode) => ({ [name]: [mode, lines(text).replaceAll('\n', `${name}\n`)] })),
      ),
      ...['x', 'y'].map((target) => ({ [name]: [120000, name + target] })),
      ...['1', '2'].map((digit) => ({ [name]: [160000, name + digit] })),
      { [`${name}/p`]: `p${name}` },
      { [`${name}/q`]: `q${name}` },
      { [`${name}/p`]: `p${name}`, [`${name}/q`]: `q${name}` },
    ];
    const picks = fc.sample(fc.noBias(fc.tuple(fc.nat(13), fc.nat(13), fc.nat(13))), { seed, numRuns: 500 });
    const name = (at) => `${(at * 2654435761).toString(36)}`;
    const sides = (keep) =>
      [0, 1, 2].map((side) =>
        Object.assign({}, ...picks.map((pick, at) => (keep(name(at)) ? kinds(name(at))[pick[side]] : {}))),
      );
    const tops = (paths) => [...new Set(paths.map((path) => path.split(/[/~]/)[0]))].sort();

    const all = commits(...sides(() => true));
    const merged = gitMerge(all.refs);
    const conflicts = tops(merged.conflicts);
    expect(tops((await compare([...all.trees, merged.tree])).notReproduced)).toEqual(conflicts);
    const rest = commits(...sides((top) => !conflicts.includes(top)));
    expect(await compare([...rest.trees, gitMerge(rest.refs).tree])).toEqual(CLEAN);
  });
});

describe('a merge', () => {
  const [base, ours, theirs, both] = ['abcde', 'Abcde', 'abcdE', 'AbcdE'].map(lines);

  test('names what it adds, drops or changes of its own', async () => {
    const files = { 'd/keep': 'k', 'd/run': 'r', gone: 'g' };
    const result = { f: `${both}x\n`, 'd/keep': 'k', 'd/run': [100755, 'r'], 'new/é': 'n' };
    expect(await faultsOf({ ...files, f: base }, { ...files, f: ours }, { ...files, f: theirs }, result)).toEqual({
      ownChanges: ['d/run', 'f', 'gone', 'new/é'],
      notReproduced: [],
    });
  });

  test('reads no file that one side alone changed', async () => {
    const { trees } = commits({ a: '1', b: '1' }, { a: '2', b: '1' }, { a: '1', b: '3' }, { a: '2', b: '3' });
    const repository = await open(git);
    const objects = new RecordingStore(repository.objects);
    const [base, ours, theirs, result] = trees;
    expect(await compareWithMerge({ ...repository, objects }, { base, ours, theirs, result })).toEqual(CLEAN);
    expect([...objects.oids]).toEqual(trees);
  });

  test.each([
    ['', '', []],
    ['', '\0\n', ['d/f']],
    ['f -merge', '', ['d/f']],
    ['d/* binary', '', ['d/f']],
    ['* binary\nf merge', '', []],
    ['f merge=union', '', []],
  ])('with the attributes %j and the start %j is not reproduced in %j', async (attributes, start, notReproduced) => {
    const versions = [base, ours, theirs, both].map((text) => ({ '.gitattributes': attributes, 'd/f': start + text }));
    expect(await faultsOf(...versions)).toEqual({ ownChanges: [], notReproduced });
  });

  test('that followed a rename is not blamed for changes of its own', async () => {
    expect(await faultsOf({ a: base }, { b: base }, { a: theirs }, { b: theirs })).toEqual({
      ownChanges: [],
      notReproduced: ['a', 'b'],
    });
    const moved = await faultsOf(
      { 'a/x': 'x' },
      { 'b/x': 'x' },
      { 'a/x': 'x', 'a/y': 'y' },
      { 'b/x': 'x', 'b/y': 'y' },
    );
    expect(moved).toEqual({ ownChanges: [], notReproduced: ['a/y', 'b/y'] });
  });

  test('is never clean in an odd tree, or with another name that reads the same', async () => {
    const [blob, evil, empty] = [git.write('blob', 'x'), git.write('blob', 'evil'), git.write('tree', '')];
    const [a, b] = [
      ['100644 a', blob],
      ['100644 \xfe', blob],
    ];
    const sides = [empty, rawTree(a), rawTree(b)];
    expect(await compare([...sides, rawTree(a, b)])).toEqual(CLEAN);
    const odd = [
      [b, a],
      [['100644 a', evil], a, b],
      [a, ['40000 e', empty], b],
      [['0100644 a', blob], b],
      [['100664 a', blob], b],
      [a, ['100644 \xff', blob]],
    ];
    for (const entries of odd) expect((await compare([...sides, rawTree(...entries)])).ownChanges).not.toEqual([]);
    expect((await compare([empty, rawTree(a, a), rawTree(b), rawTree(a, b)])).notReproduced).toEqual([
      'the top folder',
    ]);
  });

  test('gives up on a tree bomb, and on more lines than its allowance', async () => {
    const empty = git.write('tree', '');
    let bomb = rawTree(['100644 f', git.write('blob', 'x')]);
    for (let depth = 0; depth < 8; depth++) bomb = rawTree(...[...'0123456789'].map((name) => [`40000 ${name}`, bomb]));
    const trees = { base: empty, ours: empty, theirs: empty, result: bomb };
    expect((await compareWithMerge(await open(git), trees, new Allowance(0))).notReproduced).toEqual([
      expect.stringContaining('more files'),
    ]);
    expect(() =>
      mergeLines(
        [base, ours, theirs].map((text) => Buffer.from(text)),
        new Allowance(10),
      ),
    ).toThrow(AllowanceSpent);
  });
});
