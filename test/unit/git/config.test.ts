import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseConfig } from '../../../src/git/config.ts';
import { run, scratch } from '../../fixtures/git.ts';

const path = join(scratch(), 'config');

test('reads a file as git does', () => {
  const lines = [
    '\ufeff# a comment',
    '[Core] bare',
    '\tName = "two  words" and more ; a comment',
    '[remote "Up\\"stream"]',
    'url=a\\',
    'b\\n',
    '[core]',
    'twice = 1',
    'twice = 2',
    'empty =',
  ];
  writeFileSync(path, lines.join('\r\n'));
  const listed = run('git', ['config', '-f', path, '-z', '--list']).toString().split('\0').slice(0, -1);
  const expected = listed.map((entry) => (entry.includes('\n') ? entry.split(/\n(.*)/s, 2) : [entry, 'true']));
  expect(parseConfig(readFileSync(path, 'utf8'))).toEqual(new Map(expected));
});

test('reads back any value that git writes', () => {
  const text = fc.string({ unit: fc.constantFrom(...'aB "\\#;=[]\té') });
  fc.assert(
    fc.property(text, text, (subsection, value) => {
      writeFileSync(path, '');
      run('git', ['config', '-f', path, `a.${subsection}.b`, `${value}\n${value}`]);
      expect([...parseConfig(readFileSync(path, 'utf8'))]).toEqual([[`a.${subsection}.b`, `${value}\n${value}`]]);
    }),
    { numRuns: 50 },
  );
});
