import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Allowance } from '../../../src/git/allowance.ts';
import { Attributes } from '../../../src/git/attributes.ts';
import { compileGlob } from '../../../src/git/glob.ts';
import { open } from '../../fixtures/audit.ts';
import { TestRepository } from '../../fixtures/git.ts';

test('attributes are those that git check-attr gives', async () => {
  const seed = Number(process.env.SIGTRAIL_SEED ?? 20261220);
  const joined = (parts, maxLength) => fc.array(fc.constantFrom(...parts), { minLength: 1, maxLength });
  const parts = ['a', 'b', '.c', '*', '/**/', '/**', '?', '/', '[a-b]', '[!a]', '[[:digit:]]', '[', '\\a', '[]a]'];
  const patterns = fc.sample(joined(parts, 4), { seed, numRuns: 300 }).map((pattern) => pattern.join(''));
  const paths = fc.sample(joined(['a', 'b', 'ab', 'a.c', '1', ']', 'a b'], 4), { seed, numRuns: 80 });
  const top = [
    ...[...patterns, '**/a', '**', '"a\\040b"', '!a', '# a'].map((pattern, at) => `${pattern} n${at}`),
    '[attr]both one -two',
    '* two=2\r',
    '*.c both binary diff',
    'b one in,valid',
  ];
  const git = new TestRepository();
  git.commit({
    files: { '.gitattributes': top.join('\n'), 'a/.gitattributes': '/a.c !one\n[attr]both three\nb -both' },
  });
  const sources = ['', 'a/'].map((folder) => ({ folder, oid: git.git(['rev-parse', `HEAD:${folder}.gitattributes`]) }));
  const attributes = new Attributes((await open(git)).objects, new Allowance(1e7));

  const names = [...new Set(paths.map((path) => path.join('/')))];
  const found = [];
  for (const path of names) {
    const values = await attributes.of(
      sources.filter(({ folder }) => path.startsWith(folder)),
      path,
    );
    for (const [name, value] of values) {
      if (value !== null) found.push(`${path}: ${name}: ${{ true: 'set', false: 'unset' }[value] ?? value}`);
    }
  }
  expect(found.sort()).toEqual(
    git
      .git(['check-attr', '-a', '--', ...names])
      .split('\n')
      .sort(),
  );
});

test('a pattern that would stall a backtracking matcher is answered', () => {
  expect(compileGlob(`${'*a'.repeat(200)}b`)('a'.repeat(1000))).toBe(false);
});
