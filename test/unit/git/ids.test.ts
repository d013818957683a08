import { readFileSync } from 'node:fs';
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { transformWithOxc } from 'vite';
import { expect, test } from 'vitest';
import { decodeBinary, decodeUtf8, fromHex, toHex } from '../../../src/base/bytes.ts';
import { parseCommit } from '../../../src/git/commit.ts';
import { createHasher, hashObject } from '../../../src/git/hash.ts';
import { parseIdent } from '../../../src/git/ident.ts';
import { emptyOidColumn, oidAt, pushOid } from '../../../src/git/oid-column.ts';
import { OidList } from '../../../src/git/oid-list.ts';
import { IdTable } from '../../../src/git/pack/id-table.ts';
import { objectId } from '../../fixtures/synthetic.ts';

const oids = Array.from({ length: 3000 }, (_, at) => objectId('blob', Buffer.from(`${at}`)));

test('objects of any size get their ids, one after another from the same hasher', async () => {
  const hasher = await createHasher('sha1');
  const bodies = [0, 1, 65_535, 65_536, 65_537, 9, 200_000, 10].map((size) => Buffer.alloc(size, `${size}`));
  const ids = bodies.map((body) => toHex(hashObject(hasher, { type: 'commit', body })));
  expect(ids).toEqual(bodies.map((body) => objectId('commit', body)));
});

test('a list finds each id where it was added, also among ids that begin alike', () => {
  const all = [...oids, ...oids.slice(0, 50).map((oid) => oids[0].slice(0, 30) + oid.slice(0, 10))];
  const list = new OidList();
  expect(all.map((oid) => [list.indexOf(oid), list.add(oid)])).toEqual(all.map((_, at) => [-1, at]));
  expect(all.map((oid) => list.indexOf(oid))).toEqual([...all.keys()]);
  expect(['', 'x', oids[0].slice(0, 39)].map((oid) => list.indexOf(oid))).toEqual([-1, -1, -1]);
});

test.each([40, 64])('a column gives back ids of %i digits, and null where there was none', (digits) => {
  const given = oids.map((oid, at) => (at < 1100 || at % 7 === 0 ? null : oid.padEnd(digits, '0')));
  given.push('0'.repeat(digits));
  const column = emptyOidColumn();
  for (const oid of given) pushOid(column, oid);
  const copy = structuredClone(column);
  expect(given.map((_, at) => oidAt(copy, at))).toEqual(given);
  expect([-1, given.length].map((at) => oidAt(copy, at))).toEqual([null, null]);
});

test.each([
  ['in order', (ids) => ids],
  ['out of order', (ids) => ids.map((_, at) => ids[at % 10 === 0 ? at + 3 : at % 10 === 3 ? at - 3 : at])],
  ['listed twice', (ids) => ids.map((id, at) => (at % 10 === 1 ? ids[at - 1] : id))],
])("an index's ids that are %s are found alike, however often it is asked", (_, change) => {
  const listed = change(oids.toSorted());
  const fanout = Buffer.alloc(1024);
  for (let byte = 0; byte < 256; byte++) {
    fanout.writeUInt32BE(oids.filter((oid) => parseInt(oid.slice(0, 2), 16) <= byte).length, byte * 4);
  }
  const open = () =>
    new IdTable(Buffer.concat([fanout, ...listed.map(fromHex)]), { fanout: 0, first: 1024, stride: 20 });
  const [used, fresh] = [open(), [open(), open(), open()]];
  for (const oid of oids) used.search(fromHex(oid));
  expect(oids.map((oid) => used.search(fromHex(oid)))).toEqual(
    oids.map((oid, at) => fresh[at % 3].search(fromHex(oid))),
  );
});

test('an ident is split as a pattern would split its text', () => {
  const piece = fc.constantFrom('<', '>', ' ', '\t', '+', '-', '17', '0', 'Ada', 'é', '\xff', ' <a@b> ', ' 12 +0100');
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 9 }), (pieces) => {
      const line = Buffer.concat(pieces.map((text) => Buffer.from(text, text === '\xff' ? 'latin1' : 'utf8')));
      const [, name, email] = /^([^<]*)<([^>]*)>/.exec(`${line}`) ?? [];
      const time = Number(/>[ \t]*(\d+)[ \t]*[+-]\d[^>]*$/.exec(`${line}`)?.[1] ?? 0);
      const expected =
        name === undefined ? { name: `${line}`.trim(), email: '', time: 0 } : { name: name.trimEnd(), email, time };
      expect(parseIdent(Buffer.concat([Buffer.from('<>'), line, Buffer.from('0> 1 +0')]), 2, 2 + line.length)).toEqual(
        expected,
      );
    }),
    { numRuns: 2000 },
  );
});

test('names that differ in one byte are never taken for each other, wherever that byte is', () => {
  const line = 'Ada Lovelace <ada@example.com> 1 +0000';
  for (const { index } of line.matchAll(/[a-z]/gi)) {
    for (const text of [line, `${line.slice(0, index)}X${line.slice(index + 1)}`]) {
      const { name, email } = parseIdent(Buffer.from(text));
      expect(`${name} <${email}> 1 +0000`).toBe(text);
    }
  }
});

test.each([
  ['capitals', 'AB'.repeat(20), 'ab'.repeat(20)],
  ['a letter past f', `${'a'.repeat(39)}g`, null],
  ['a letter of two bytes', `${'a'.repeat(38)}é`, null],
  ['a byte-order mark within its length', `\ufeff${'a'.repeat(37)}`, null],
  ['a byte-order mark before it', `\ufeff${'a'.repeat(40)}`, null],
])('a tree id with %s', (_, text, tree) => {
  expect(parseCommit(Buffer.from(`tree ${text}\n\n`), 'sha1').tree).toBe(tree);
});

/** Short text takes another way where there is no `process`. */
async function decodeUtf8AsInBrowser() {
  const { code } = await transformWithOxc(readFileSync('src/base/bytes.ts', 'utf8'), 'bytes.ts');
  return runInNewContext(`${code.replaceAll(/^export /gm, '')}; decodeUtf8`, { TextEncoder, TextDecoder });
}

test('text of any length is decoded as Node decodes it', async () => {
  const inBrowser = await decodeUtf8AsInBrowser();
  const part = fc.oneof(
    fc.uint8Array({ maxLength: 3 }),
    fc.nat(5000).map((length) => Buffer.alloc(length, 'ab')),
  );
  fc.assert(
    fc.property(fc.array(part, { maxLength: 4 }), fc.nat(), (parts, cut) => {
      const bytes = Buffer.concat(parts);
      const start = cut % (bytes.length + 1);
      expect(decodeBinary(bytes, start)).toBe(bytes.toString('latin1', start));
      expect(decodeUtf8(bytes, start)).toBe(bytes.toString('utf8', start));
      expect(inBrowser(bytes, start)).toBe(bytes.toString('utf8', start));
      const end = Math.min(start + (cut % 150), bytes.length);
      expect(inBrowser(bytes, start, end)).toBe(bytes.toString('utf8', start, end));
    }),
  );
});
