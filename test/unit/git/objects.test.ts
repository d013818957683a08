import { chmodSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import * as fs from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import isomorphic from 'isomorphic-git';
import { describe, expect, test } from 'vitest';
import { parseCommit } from '../../../src/git/commit.ts';
import { splitHeaders } from '../../../src/git/headers.ts';
import { parseTag } from '../../../src/git/tag.ts';
import { parseTree, pickEntries } from '../../../src/git/tree.ts';
import { scratch, TestRepository } from '../../fixtures/git.ts';
import { oidOf } from '../../fixtures/packs.ts';

const repository = new TestRepository();
const parent = repository.commit();
const TREE = repository.git(['rev-parse', 'HEAD^{tree}']);
const WHO = 'Ann <ann@example.com> 1735689600 +0100';
const ARMOR = '-----BEGIN PGP SIGNATURE-----\n\nAAAA\n-----END PGP SIGNATURE-----';

const bytes = (text) => new Uint8Array(Buffer.from(text, 'latin1'));
const text = (content) => Buffer.from(content).toString('latin1');
const folded = (name, value) => `${name} ${value.replaceAll('\n', '\n ')}\n`;
const START = `tree ${TREE}\nparent ${parent}\nauthor ${WHO}\ncommitter ${WHO}\n`;
const TAG_START = `object ${parent}\ntype commit\ntag v1\n`;

// Stands in for gpg, to catch what git would have it verify.
const spy = join(scratch(), 'spy');
writeFileSync(spy, `#!/bin/sh\nfor arg; do [ -f "$arg" ] && cp "$arg" "$0.signature"; done\ncat >"$0.payload"\n`);
chmodSync(spy, 0o755);

function signedByGit(type, content) {
  rmSync(`${spy}.payload`, { force: true });
  const oid = repository.write(type, bytes(content));
  expect(() => repository.git(['-c', `gpg.program=${spy}`, `verify-${type}`, oid])).toThrow();
  if (!existsSync(`${spy}.payload`)) return null;
  return { signature: readFileSync(`${spy}.signature`, 'latin1'), payload: readFileSync(`${spy}.payload`, 'latin1') };
}

const signedByUs = ({ signed }) => signed && { signature: text(signed.signature), payload: text(signed.payload) };

describe('a commit', () => {
  const header = fc.constantFrom(
    'encoding ISO-8859-1\n',
    'change-id zzzz\n',
    'note caf\xe9 \xff\r\n',
    folded('mergetag', `${TAG_START}tagger ${WHO}\n\nOne\n${ARMOR}`),
    folded('note', `a\ngpgsig ${ARMOR}`),
    folded('gpgsig-sha256', ARMOR),
    'gpgsig-other unsigned\n more\n',
    'gpgsigs\n',
    'x\n',
  );
  const headers = fc.array(header, { maxLength: 3 }).map((lines) => lines.join(''));
  const message = fc.constantFrom('', '\n', '\nOne', '\n\xff\xfe\r\n\n', `\n${folded('gpgsig', ARMOR)}`, '\n a\n');

  test('has the signature and signed bytes that git cuts from it', () => {
    fc.assert(
      fc.property(
        headers,
        fc.constantFrom(ARMOR, ARMOR, ARMOR, null),
        headers,
        message,
        (before, armor, after, rest) => {
          const content = START + before + (armor ? folded('gpgsig', armor) : '') + after + rest;
          expect(signedByUs(parseCommit(bytes(content), 'sha1'))).toEqual(signedByGit('commit', content));
        },
      ),
      { numRuns: 80 },
    );
  });

  test('has the fields that git and isomorphic-git read', async () => {
    const name = fc.stringMatching(/^[A-Zé][a-zß ]{0,8}[a-z]$/);
    await fc.assert(
      fc.asyncProperty(name, fc.emailAddress(), fc.nat(), fc.boolean(), async (name, email, time, isRoot) => {
        const parents = isRoot ? [] : [parent];
        const oid = repository.as(
          { name, email, time },
          ['commit-tree', ...parents.flatMap((oid) => ['-p', oid]), TREE],
          `${name}\n\nBody\n`,
        );
        const ours = parseCommit(new Uint8Array(repository.read('commit', oid)), 'sha1');
        const { commit } = await isomorphic.readCommit({ fs, dir: repository.dir, oid });
        const author = { name: commit.author.name, email: commit.author.email, time: commit.author.timestamp };
        expect(ours).toMatchObject({
          tree: commit.tree,
          parents: commit.parent,
          author,
          subject: name,
          malformed: null,
        });
        expect(Object.values(ours.committer).join('|')).toBe(
          repository.git(['log', '-1', '--format=%cn|%ce|%ct', oid]),
        );
      }),
      { numRuns: 20 },
    );
  });

  test.each([
    ['two tree', `${START}tree ${TREE}\n`],
    ['two author', `${START}author ${WHO}\n`],
    ['two committer', `${START}committer Eve <eve@example.com> 1 +0000\n`],
    ['more than one signature', START + folded('gpgsig', ARMOR) + folded('gpgsig', ARMOR)],
    ['more than one signature', START + ARMOR.replace(/^/gm, 'gpgsig ')],
    ['out of place', `${START}parent ${parent}\n`],
    ['start with a tree', `author ${WHO}\ntree ${TREE}\n`],
    ['NUL', `${START}note \0\n`],
  ])('on which parsers could differ is malformed: %s', (cause, content) => {
    expect(parseCommit(bytes(`${content}\nOne\n`), 'sha1').malformed).toContain(cause);
  });

  test('owns up to text that its signature does not cover', () => {
    const signed = (more) => parseCommit(bytes(`${START}${folded('gpgsig', ARMOR)}${more}\nOne\n`), 'sha1');
    expect(['', 'note a\n', 'gpgsig-note a\n', ' more\n'].map((more) => signed(more).hasUnsignedText)).toEqual([
      false,
      false,
      true,
      true,
    ]);
  });
});

describe('a tag', () => {
  test('has the signature and signed bytes that git cuts from it, at the last signature', () => {
    const header = fc.constantFrom(`tagger ${WHO}\n`, `tagger ${WHO}\n${folded('gpgsig-sha256', ARMOR)}`);
    const line = fc.constantFrom(
      '\n',
      'One\n',
      '\xff\r\n',
      `${ARMOR}\n`,
      ` ${ARMOR}\n`,
      '-----BEGIN PGP MESSAGE-----\n',
    );
    fc.assert(
      fc.property(header, fc.array(line, { maxLength: 5 }), (headers, lines) => {
        const content = `${TAG_START}${headers}\n${lines.join('')}`;
        expect(signedByUs(parseTag(bytes(content), 'sha1'))).toEqual(signedByGit('tag', content));
      }),
      { numRuns: 60 },
    );
  });

  test('has the fields that isomorphic-git reads', async () => {
    const oid = repository.tag('v1.0', { message: 'One\n\nTwo' });
    const { tag } = await isomorphic.readTag({ fs, dir: repository.dir, oid });
    expect(parseTag(new Uint8Array(repository.read('tag', oid)), 'sha1')).toMatchObject({
      target: tag.object,
      type: tag.type,
      name: tag.tag,
      tagger: { name: tag.tagger.name, email: tag.tagger.email, time: tag.tagger.timestamp },
    });
  });

  test('may lack a tagger, but may not be signed with two names', () => {
    expect(parseTag(bytes(`${TAG_START}\nOld\n`), 'sha1')).toMatchObject({ tagger: null, malformed: null });
    expect(parseTag(bytes(`${TAG_START}\nOld\n-----BEGIN SSH SIGNATURE-----\n`), 'sha1').malformed).toContain(
      'no tagger',
    );
    expect(parseTag(bytes(`${TAG_START}tag v2\n\nOne\n-----BEGIN PGP SIGNATURE-----\n`), 'sha1').malformed).toContain(
      'two tag',
    );
  });
});

test('no bytes make the commit and tag parsers throw', () => {
  const piece = fc.oneof(fc.constantFrom(START, TAG_START, ARMOR, 'gpgsig ', 'encoding ', '\n', ' '), fc.string());
  fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      const body = bytes(pieces.join(''));
      for (const { signed } of [parseCommit(body, 'sha1'), parseTag(body, 'sha1')]) {
        expect((signed?.payload.length ?? 0) + (signed?.signature.length ?? 0)).toBeLessThanOrEqual(body.length);
      }
    }),
    { numRuns: 500 },
  );
});

describe('a tree', () => {
  const KINDS = { 100644: 'file', 100755: 'file', 120000: 'symlink', 160000: 'submodule', 40000: 'tree' };
  const TYPES = { file: 'blob', symlink: 'blob', submodule: 'commit', tree: 'tree' };
  const entry = (mode, name) => `${mode} ${name}\0${text(Buffer.from(TREE, 'hex'))}`;

  test('has the entries that git lists', () => {
    const entries = fc.dictionary(fc.stringMatching(/^[a-cé \n"]{1,5}$/), fc.constantFrom(...Object.keys(KINDS)));
    fc.assert(
      fc.property(entries, (modes) => {
        const rows = Object.entries(modes).map(
          ([name, mode]) => `${mode} ${TYPES[KINDS[mode]]} ${oidOf('blob', name)}\t${name}\0`,
        );
        const oid = repository.git(['mktree', '-z', '--missing'], { input: rows.join('') });
        const ours = parseTree(oid, new Uint8Array(repository.read('tree', oid)), 'sha1');
        const listed = ours.map(
          ({ mode, kind, oid, name }) => `${mode.toString(8).padStart(6, '0')} ${TYPES[kind]} ${oid}\t${name}\0`,
        );
        expect(listed.join('')).toBe(repository.git(['ls-tree', '-z', oid]));
      }),
      { numRuns: 30 },
    );
  });

  test('that is cut anywhere within an entry is corrupt', () => {
    const whole = entry('100644', 'file');
    for (let length = 1; length < whole.length; length++) {
      expect(() => parseTree(TREE, bytes(whole + whole.slice(0, length)), 'sha1')).toThrow('unreadable entry');
    }
  });

  test('that names a wanted file twice is corrupt', () => {
    const twice = bytes(entry('100644', 'signers').repeat(2));
    expect(() => pickEntries(TREE, twice, 'sha1', [bytes('signers')])).toThrow('twice');
  });
});

test('headers are split as a pattern splits them, wherever a line feed or NUL falls in a word', () => {
  const piece = fc.constantFrom('\n', '\n ', ' ', '\0', '\t', '\v', '\x01', '\x80', '\x8a', '\xff', 'a', 'some text');
  fc.assert(
    fc.property(fc.array(piece, { size: 'medium' }), fc.nat(3), (pieces, offset) => {
      const content = pieces.join('');
      const found = [...content.matchAll(/([^\n]+)(?:\n [^\n]*)*\n?/gy)];
      const headers = found.map(({ index: start, 0: whole, 1: line }) => ({
        start,
        lineEnd: start + line.length,
        end: start + whole.length,
      }));
      const end = headers.at(-1)?.end ?? 0;
      // The bytes around it must not be read.
      const body = bytes(`${'\0'.repeat(offset)}${content}\0\n`).subarray(offset, -2);
      expect(splitHeaders(body)).toEqual({
        headers,
        messageStart: Math.min(end + 1, content.length),
        hasNul: content.slice(0, end).includes('\0'),
      });
    }),
    { numRuns: 2000 },
  );
});
