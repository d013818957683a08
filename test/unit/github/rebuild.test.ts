import { existsSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Rebuilder } from '../../../src/sources/github/rebuild.ts';
import { commitJson, tagJson, treeEntries } from '../../fixtures/github-api.ts';
import { oidOf } from '../../fixtures/packs.ts';

const RECORDING = new URL('../../../../shared/reference/github-api-commits.jsonl', import.meta.url);
const TREE = oidOf('tree', '');
const SIGNATURE = '-----BEGIN SSH SIGNATURE-----\nU1NIU0lH\n-----END SSH SIGNATURE-----';

function commit({ zones = ['+0000', '+0000'], extra = '', message = 'A change\n', encoding = 'utf8' } = {}) {
  const people = `author Zoë <z@example.com> 1700000000 ${zones[0]}\ncommitter Al <a@example.com> 1700000500 ${zones[1]}`;
  return Buffer.from(`tree ${TREE}\nparent ${oidOf('commit', '')}\n${people}\n${extra}\n${message}`, encoding);
}

const header = (value) => `gpgsig ${value.replaceAll('\n', '\n ')}\n`;
const tag = (tagger, rest) => Buffer.from(`object ${TREE}\ntype tree\ntag v1\n${tagger}\n${rest}`);
const tree = (...entries) =>
  Buffer.concat(entries.flatMap((entry) => [Buffer.from(`${entry}\0`), Buffer.from(TREE, 'hex')]));

const ANSWERS = {
  commit: commitJson,
  tag: tagJson,
  tree: (_, body) => ({ tree: treeEntries(body).reverse() }),
  blob: (_, body) => ({ encoding: 'base64', content: `${body.toString('base64')}\n` }),
};

async function throughApi(type, body, alter = () => {}) {
  const json = ANSWERS[type](oidOf(type, body), body);
  alter(json);
  return Buffer.from((await new Rebuilder().rebuild(type, oidOf(type, body), json)).body);
}

test.skipIf(!existsSync(RECORDING))('every recorded commit hashes to its id', async () => {
  const recorded = readFileSync(RECORDING, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(recorded.length).toBeGreaterThan(0);
  const rebuilder = new Rebuilder();
  for (const json of recorded)
    expect(oidOf('commit', (await rebuilder.rebuild('commit', json.sha, json)).body)).toBe(json.sha);
});

describe('is rebuilt exactly', () => {
  const tagger = 'tagger Al <a@example.com> 1700000000 +0545\n';
  test.each([
    ['two odd time zones', 'commit', commit({ zones: ['+1345', '-0930'] })],
    ['an unknown time zone', 'commit', commit({ zones: ['-0000', '+0100'] })],
    ...['', 'No end', 'Two\n\n', 'DOS\r\n'].map((message) => [JSON.stringify(message), 'commit', commit({ message })]),
    ['a signature', 'commit', commit({ extra: header(SIGNATURE), message: 'Odd end \t\n\n\n' })],
    ['a signature with a final line feed', 'commit', commit({ extra: header(`${SIGNATURE}\n`) })],
    ['headers around a signature', 'commit', commit({ extra: `mergetag a\n b\n \n${header(SIGNATURE)}change-id x\n` })],
    ['an unsigned tag', 'tag', tag(tagger, 'One\n')],
    ['a tag without a tagger', 'tag', tag('', 'One\n')],
    ['a signed tag', 'tag', tag(tagger, `One\n${SIGNATURE}\n`)],
    [
      "git's order",
      'tree',
      tree('100644 a.b', '40000 a', '120000 a0', '160000 b', '100755 b.c', '100644 \uff5e', '100644 😀'),
    ],
    ['a padded mode', 'tree', tree('040000 a')],
    ['bytes', 'blob', Buffer.of(0, 255, 10)],
  ])('%s', async (_, type, body) => expect(await throughApi(type, body)).toEqual(body));

  test('a signature to which the API added a line feed', async () => {
    const body = commit({ extra: header(SIGNATURE) });
    expect(await throughApi('commit', body, (json) => (json.verification.signature += '\n'))).toEqual(body);
  });
});

test.each([
  ['an extra header', 'commit', commit({ extra: 'change-id x\n' }), undefined, 'missing-object', /extra header/],
  [
    'a long one with one',
    'commit',
    commit({ extra: 'a b\n', message: 'x'.repeat(2 ** 21) }),
    undefined,
    'missing-object',
    /extra/,
  ],
  [
    'Latin-1',
    'commit',
    commit({ extra: header(SIGNATURE), encoding: 'latin1' }),
    undefined,
    'missing-object',
    /not UTF-8/,
  ],
  [
    'an altered payload',
    'commit',
    commit({ extra: header(SIGNATURE) }),
    (json) => (json.verification.payload += '!'),
    'corrupt-object',
    /does not hash/,
  ],
  [
    'a dropped entry',
    'tree',
    tree('100644 a', '100644 b'),
    (json) => json.tree.pop(),
    'corrupt-object',
    /does not hash/,
  ],
  [
    'a truncated tree',
    'tree',
    tree('100644 a'),
    (json) => Object.assign(json, { tree: [], truncated: true }),
    'missing-object',
    /truncated/,
  ],
  ['an altered file', 'blob', Buffer.from('a'), (json) => (json.content = 'Yg=='), 'corrupt-object', /does not hash/],
])('%s is refused with its cause', async (_, type, body, alter, code, cause) => {
  await expect(throughApi(type, body, alter)).rejects.toMatchObject({ code, message: expect.stringMatching(cause) });
});

test('an answer with any part replaced gives the very object, or is refused', async () => {
  const bodies = {
    commit: commit({ extra: header(SIGNATURE) }),
    tag: tag('tagger Al <a@example.com> 1 +0100\n', 'One\n'),
    tree: tree('100644 a', '40000 b'),
    blob: Buffer.from('a'),
  };
  const replaceAt = (json, position, value) => {
    const places = (node) =>
      Object.entries(node).flatMap(([key, inner]) => [
        [node, key],
        ...(inner && typeof inner === 'object' ? places(inner) : []),
      ]);
    const all = places(json).filter(
      ([, key]) => !['verification', 'payload', 'signature'].includes(key) || typeof value === 'string',
    );
    const [node, key] = all[position % all.length];
    node[key] = value;
  };
  const property = fc.asyncProperty(
    fc.constantFrom(...Object.keys(bodies)),
    fc.nat(),
    fc.jsonValue(),
    async (type, position, value) => {
      const outcome = await throughApi(type, bodies[type], (json) => replaceAt(json, position, value)).catch(
        (error) => error.name,
      );
      expect([bodies[type], 'ObjectError']).toContainEqual(outcome);
    },
  );
  await fc.assert(property, { numRuns: 200 });
});
