import fc from 'fast-check';
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readCommit } from '../../../src/git/commit.ts';
import { ChangeFinder } from '../../../src/rules/changed-files.ts';
import { open } from '../../fixtures/audit.ts';
import { run, scratch, TestRepository } from '../../fixtures/git.ts';
import { check } from './helpers.ts';

const MIB = 1024 * 1024;
const ALL = { file_name_regex: '\\.exe$', prevent_secrets: true, max_file_size: 1 };

test.each(['sha1', 'sha256'])('a prohibited name counts where it is added (%s)', async (hash) => {
  const repository = new TestRepository({ hash });
  const added = repository.commit({ files: { 'bin/a.exe': '1' } });
  repository.commit({ files: { 'bin/a.exe': '2', 'a.exe.txt': '' } });
  const renamed = repository.commit({ files: { 'bin/a.exe': null, 'bin/b.exe': '2' } });
  repository.commit({ files: { 'bin/b.exe': null } });
  expect((await check(repository, ALL)).broke('file_name_regex')).toEqual([added, renamed]);
});

test('secret files, added or changed', async () => {
  const secret = ['.aws/credentials', 'home/aws/credentials', 'ssh/id_rsa', '.ssh/personal_dsa', '.id_ed25519_sk'];
  secret.push('config/server_ecdsa', 'id_ecdsa_sk', 'a.pem', 'b/a.key', 'a.history', '.bash_history', 'a.pem');
  const harmless = ['id_rsa.pub', 'monkey', 'a.keys', 'history', 'credentials', 'a.pem.md'];
  const repository = new TestRepository();
  const oids = [...secret, ...harmless].map((path, at) => repository.commit({ files: { [path]: `${at}` } }));
  expect((await check(repository, ALL)).broke('prevent_secrets')).toEqual(oids.slice(0, secret.length));
});

test('a file may be as large as the limit, and one in LFS larger', async () => {
  const repository = new TestRepository();
  const pointer = `version https://git-lfs.github.com/spec/v1\noid sha256:${'0'.repeat(64)}\nsize ${50 * MIB}\n`;
  repository.commit({ files: { exact: 'x'.repeat(MIB), 'film.mov': pointer, '.gitattributes': '*.mov filter=lfs\n' } });
  const grown = repository.commit({ files: { exact: 'x'.repeat(MIB + 1) } });
  repository.commit({ files: { other: '' } });
  const posing = repository.commit({ files: { 'posing.mov': pointer + 'x'.repeat(MIB) } });
  const { broke, unevaluated } = await check(repository, ALL);
  expect([broke('max_file_size'), unevaluated]).toEqual([[grown, posing], []]);
});

test('a submodule has no size', async () => {
  const repository = new TestRepository();
  const tree = repository.git(['mktree'], { input: `160000 commit ${'1'.repeat(40)}\tlibrary\n` });
  repository.setRef('refs/heads/main', repository.as({}, ['commit-tree', tree], 'A submodule'));
  expect((await check(repository, ALL)).errors).toEqual([]);
});

test('a merge answers only for what no parent has', async () => {
  const repository = new TestRepository();
  const base = repository.commitTree();
  const side = repository.commitTree({ parents: [base], files: { 'a.exe': '', 'a.key': '1' } });
  const clean = repository.commitTree({ parents: [base, side], files: { 'a.exe': '', 'a.key': '1' } });
  const files = { 'a.exe': 'changed', 'a.key': '2' };
  const evil = repository.commitTree({ parents: [base, clean], files, ref: 'refs/heads/main' });
  const { broke } = await check(repository, ALL);
  expect([broke('file_name_regex'), broke('prevent_secrets')]).toEqual([[side], [side, evil]]);
});

test('changes agree with git diff-tree', async () => {
  const repository = new TestRepository();
  const paths = ['a', 'a.b', 'a/b', 'a/c/d', 'a0', 'b', 'b/a', 'c/d/e', 'é'];
  const files = fc.dictionary(fc.constantFrom(...paths), fc.constantFrom('1', '2'));
  const property = fc.asyncProperty(fc.array(files, { minLength: 2, maxLength: 4 }), async (versions) => {
    const [commit, ...parents] = versions.map((version) => repository.commitTree({ files: version }));
    const diffs = parents.map((parent) => {
      const fields = repository.git(['diff-tree', '-r', '-z', '--name-status', '--diff-filter=AM', parent, commit]);
      return new Map([...fields.matchAll(/(\w)\0([^\0]+)/g)].map(([, status, path]) => [path, status]));
    });
    const expected = [...diffs[0].keys()]
      .filter((path) => diffs.every((diff) => diff.has(path)))
      .map((path) => `${path} ${diffs.every((diff) => diff.get(path) === 'A')}`);

    repository.setRef('refs/heads/main', commit);
    const opened = await open(repository);
    const [tree, ...trees] = await Promise.all(
      [commit, ...parents].map(async (oid) => (await readCommit(opened, oid)).tree),
    );
    const found = [];
    await new ChangeFinder(opened).visitChanges(tree, trees, ({ path, added }) => void found.push(`${path} ${added}`));
    expect(found.sort()).toEqual(expected.sort());
  });
  await fc.assert(property, { numRuns: 20 });
});

describe('what cannot be evaluated', () => {
  const history = () => {
    const repository = new TestRepository();
    const oids = [1, 2, 3].map((number) => repository.commit({ files: { [`deep/${number}.exe`]: `${number}` } }));
    return { repository, oids };
  };

  test('without blobs, sizes are one error and names are still checked', async () => {
    const { repository, oids } = history();
    const { broke, unevaluated } = await check(repository.bundle('--filter=blob:none'), ALL);
    expect(unevaluated).toEqual([expect.stringMatching(/max_file_size.*3 commits.*blobs/)]);
    expect(broke('file_name_regex')).toEqual(oids);
  });

  test('an absent subtree', async () => {
    const { repository } = history();
    const tree = repository.git(['rev-parse', 'HEAD:deep']);
    rmSync(join(repository.dir, '.git/objects', tree.slice(0, 2), tree.slice(2)));
    expect((await check(repository, { prevent_secrets: true })).unevaluated).toEqual([expect.stringMatching(/tree/)]);
  });

  test('a shallow boundary', async () => {
    const dir = scratch();
    run('git', ['clone', '-q', '--depth=1', `file://${history().repository.dir}`, dir]);
    expect((await check({ dir }, { prevent_secrets: true })).unevaluated).toEqual([expect.stringMatching(/parent/)]);
  });
});

test('tree bombs end in one error for each rule, in bounded time and memory', () => {
  const repository = new TestRepository();
  const nest = (width, depth, name) => {
    let entry = `100644 blob ${repository.write('blob', 'x')}`;
    for (let level = 0; level < depth; level++) {
      const lines = Array.from({ length: width }, (_, at) => `${entry}\t${name}${at}\n`);
      entry = `040000 tree ${repository.git(['mktree'], { input: lines.join('') })}`;
    }
    return entry.slice(-40);
  };
  const trees = [nest(10, 30, 'wide'), nest(2, 40, 'long'.repeat(5000)), nest(1, 520, 'deep')];
  for (let at = 0; at < 30; at++) {
    repository.setRef(`refs/heads/bomb${at}`, repository.as({}, ['commit-tree', trees[at % 3]], 'A bomb'));
  }
  repository.commit({ files: { 'a.exe': '' } });
  const script = `
    import { auditRepository } from './test/fixtures/audit.ts';
    const { errors } = await auditRepository({ dir: process.argv[1] }, { noChain: true, rules: ${JSON.stringify(ALL)} });
    console.log(JSON.stringify(errors));`;
  const flags = ['--max-old-space-size=200', '--import=tsx', '--input-type=module', '-e', script, repository.dir];
  const { stdout, stderr, status } = spawnSync(process.execPath, flags, { encoding: 'utf8', timeout: 280_000 });
  expect(status, stderr).toBe(0);
  expect(JSON.parse(stdout)).toEqual([...Array(3).fill('rule-not-evaluated'), 'rule:file_name_regex']);
}, 300_000);
