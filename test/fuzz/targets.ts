import assert from 'node:assert/strict';
import { deflateSync, inflateSync } from 'node:zlib';
import { SigtrailError } from '../../src/base/errors.ts';
import { cutSignature, parseCommit } from '../../src/git/commit.ts';
import { parseConfig } from '../../src/git/config.ts';
import { Damage } from '../../src/git/damage.ts';
import { readLooseObject } from '../../src/git/loose.ts';
import { Delta } from '../../src/git/pack/delta.ts';
import { indexPack } from '../../src/git/pack/indexer.ts';
import { openPack } from '../../src/git/pack/places.ts';
import { readReftable } from '../../src/git/reftable.ts';
import { ObjectError } from '../../src/git/repository.ts';
import { parseTag } from '../../src/git/tag.ts';
import { parseTree } from '../../src/git/tree.ts';
import { crc32 } from '../../src/git/zlib/crc32.ts';
import { inflateExactly, NEEDS_MORE } from '../../src/git/zlib/inflate.ts';
import { readCredential } from '../../src/signatures/ssh/credential.ts';
import { readKrl } from '../../src/signatures/ssh/krl.ts';
import { readSignersList } from '../../src/signatures/ssh/signers-list.ts';
import { checkSshSignature } from '../../src/signatures/ssh/verify.ts';
import { Malformed } from '../../src/signatures/ssh/wire.ts';
import { openBundle } from '../../src/sources/bundle.ts';
import { openFile } from '../../src/sources/file.ts';
import { Answers, typeOf } from '../../src/sources/github/answers.ts';
import { Rebuilder } from '../../src/sources/github/rebuild.ts';
import { listRefs } from '../../src/sources/github/refs.ts';
import { buildPack, delta, oidOf, sourceOf, storeOf, withChecksum } from '../fixtures/packs.ts';
import { armor } from '../fixtures/ssh.ts';
import { ARCHIVE_TARGETS } from './archives.ts';
import { DOCUMENT_TARGETS } from './documents.ts';
import { SIGNATURE_TARGETS } from './signatures.ts';
import { allowing } from './support.ts';

// A target fails by throwing anything but the errors that its parser is meant to throw, or by breaking an assertion.

export const BASE = Buffer.from('0123456789'.repeat(30));
export const SMALL_PACK = buildPack([
  { type: 'blob', data: BASE },
  { base: 0, data: delta(300, 11, [[0, 10], 'a']), oid: oidOf('blob', '0123456789a') },
  { base: oidOf('blob', '0123456789a'), data: delta(11, 2, [[9, 2]]), oid: oidOf('blob', '9a') },
]);
const SMALL_PACK_OIDS = [BASE, '0123456789a', '9a'].map((content) => oidOf('blob', content));

async function assertProven(objects, oids) {
  for (const oid of oids) {
    const object = await allowing(ObjectError, () => objects.read(oid));
    if (object) assert.equal(oidOf(object.type, object.body), oid);
  }
}

async function readSource(open, input) {
  await allowing(SigtrailError, async () => {
    const { hash, objects, refs } = await open(sourceOf(input));
    if (hash === 'sha1') await assertProven(objects, refs.values());
  });
}

/** Whatever the indexer accepts, both readers must give back. */
async function indexAndRead(pack) {
  const indexed = await allowing(SigtrailError, () => indexPack(sourceOf(pack), 'sha1'));
  if (!indexed) return;
  const stores = [await storeOf(indexed), await openPack(sourceOf(pack), 'sha1')];
  for (let position = 0; position < indexed.objectCount; position++) {
    const oid = Buffer.from(indexed.index.subarray(1032 + 20 * position, 1052 + 20 * position)).toString('hex');
    for (const store of stores) {
      const { type, body } = await store.read(oid);
      assert.equal(oidOf(type, body), oid);
    }
  }
}

/** Two bytes an entry, so that mutations change how deltas depend on each other instead of breaking a checksum. */
function deltaGraph(input) {
  const entries = [];
  for (let at = 0; at + 1 < Math.min(input.length, 64); at += 2) {
    const [link, data] = [input[at] >> 2, delta(1, 1, [String(input[at + 1] % 8)])];
    if (input[at] % 4 === 0) entries.push({ type: ['blob', 'tree'][link % 2], data: String(input[at + 1] % 8) });
    else if (input[at] % 4 === 1 && entries.length > 0) entries.push({ base: link % entries.length, data });
    else entries.push({ base: oidOf(['blob', 'tree'][input[at] % 2], String(link % 8)), data });
  }
  return buildPack(entries).pack;
}

function zlibsAnswer(stream) {
  try {
    return inflateSync(stream, { info: true, windowBits: 15, maxOutputLength: 2 ** 16 });
  } catch {
    return null;
  }
}

function assertCutFrom(body, { signed }) {
  assert.ok(!signed || signed.payload.length + signed.signature.length <= body.length);
}

/** The input is a kind of object, an id, and what GitHub's API says to every request. */
async function readApiAnswer(input) {
  const [, kind, oid, text] = /^(\w*) ([0-9a-f]{40}) (.*)$/s.exec(Buffer.from(input).toString()) ?? [];
  const json = await allowing(SyntaxError, () => JSON.parse(text));
  const client = { host: 'api', get: async () => ({ json, next: null }) };
  if (kind === 'refs') return allowing(SigtrailError, () => listRefs(client));
  if (!['commit', 'parent', 'tag', 'tree', 'subtree', 'blob'].includes(kind)) return;
  const answer = await new Answers(client).about(oid, kind);
  const object = await allowing(ObjectError, () => new Rebuilder().rebuild(typeOf(kind), oid, answer));
  if (object) assert.equal(oidOf(object.type, object.body), oid);
}

export const TARGETS = {
  ...ARCHIVE_TARGETS,
  ...SIGNATURE_TARGETS,
  ...DOCUMENT_TARGETS,
  'github-api': readApiAnswer,
  async inflate(input) {
    const expected = zlibsAnswer(input);
    const output = Buffer.alloc(expected?.buffer.length ?? BASE.length);
    const end = (await allowing(Damage, () => inflateExactly(input, 0, output))) ?? NEEDS_MORE;
    assert.equal(end, expected?.engine.bytesWritten ?? NEEDS_MORE);
    if (expected) assert.ok(output.equals(expected.buffer));
  },
  pack: (input) => indexAndRead(withChecksum(input)),
  'pack-deltas': (input) => indexAndRead(deltaGraph(input)),
  delta: (input) =>
    allowing(Damage, () => {
      const parsed = new Delta(BASE, input);
      // Every byte must be written, since the memory may have held another object.
      const built = parsed.build(new Uint8Array(parsed.size).fill(1));
      assert.deepEqual(new Delta(BASE, input).build(new Uint8Array(parsed.size)), built);
    }),
  idx: (input) =>
    allowing(Damage, async () => assertProven(await storeOf({ pack: SMALL_PACK.pack, index: input }), SMALL_PACK_OIDS)),
  loose: (input) => allowing(Damage, () => readLooseObject(sourceOf(deflateSync(input)))),
  bundle: (input) => readSource(openBundle, input),
  zip: (input) => readSource(openFile, input),
  reftable(input) {
    const footer = Buffer.concat([input.subarray(0, 24), Buffer.alloc(44)]);
    footer.writeUInt32BE(crc32(footer.subarray(0, -4)), footer.length - 4);
    return allowing(Damage, () => [...readReftable(Buffer.concat([input, footer]), 'sha1')]);
  },
  config: (input) => parseConfig(Buffer.from(input).toString()),
  commit(input) {
    const commit = parseCommit(input, 'sha1');
    assertCutFrom(input, commit);
    // The head start and the walk each read their part.
    assert.deepEqual({ ...parseCommit(input, 'sha1', true), ...cutSignature(input, 'sha1') }, commit);
    if (commit.malformed !== null) return;
    const start = `tree ${commit.tree}\n${commit.parents.map((parent) => `parent ${parent}\n`).join('')}`;
    assert.ok(`${Buffer.from(commit.signed?.payload ?? input).toString('latin1')}\n`.toLowerCase().startsWith(start));
  },
  tag: (input) => assertCutFrom(input, parseTag(input, 'sha1')),
  tree: (input) => allowing(ObjectError, () => parseTree('', input, 'sha1')),
  async 'ssh-wire'(input) {
    await allowing(Malformed, () => readCredential(input));
    const check = await checkSshSignature(Buffer.from(armor(Buffer.from(input))), Buffer.from('never signed'), 'git');
    assert.notEqual(check.status, 'good');
  },
  signers: (input) => readSignersList(input),
  krl: (input) => allowing(Malformed, () => readKrl(input)),
};
