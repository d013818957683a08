import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { constants, deflateSync } from 'node:zlib';
import { unzipSync, zipSync } from 'fflate';
import { indexPack } from '../../src/git/pack/indexer.ts';
import { sshKey, TestRepository } from '../fixtures/git.ts';
import { commitJson, tagJson, treeEntries } from '../fixtures/github-api.ts';
import { bundleOf, delta, oidOf, sourceOf } from '../fixtures/packs.ts';
import { certified, dearmor, sshKrl, sshSign } from '../fixtures/ssh.ts';
import { archiveSeeds } from './archives.ts';
import { documentSeeds } from './documents.ts';
import { signatureSeeds } from './signatures.ts';
import { BASE, SMALL_PACK } from './targets.ts';

function reftables() {
  const files = unzipSync(readFileSync(join(import.meta.dirname, '../unit/sources/local/reftable/sha1.zip')));
  return Object.keys(files).flatMap((path) => (path.endsWith('.ref') ? [files[path].subarray(0, -68)] : []));
}

function apiAnswers(repository, commits, tag) {
  const [signed, unsigned] = commits.map((oid) => commitJson(oid, repository.read('commit', oid)));
  const tree = { sha: signed.tree.sha, tree: treeEntries(repository.read('tree', signed.tree.sha)) };
  return [
    ['commit', signed.sha, signed],
    ['parent', unsigned.sha, [{ sha: unsigned.sha, commit: unsigned, parents: unsigned.parents }]],
    ['tag', tag, tagJson(tag, repository.read('tag', tag))],
    ['tree', tree.sha, tree],
    ['subtree', tree.sha, tree],
    ['blob', oidOf('blob', 'b'), { encoding: 'base64', content: btoa('b') }],
    ['refs', tag, [{ ref: 'refs/tags/v1', object: { sha: tag, type: 'tag' } }]],
  ].map(([kind, oid, json]) => Buffer.from(`${kind} ${oid} ${JSON.stringify(json)}`));
}

/** Good inputs for each target to start from, made with git and ssh-keygen where they can make them. */
export async function makeSeeds() {
  const keys = [sshKey('ann'), sshKey('bob', { type: 'ecdsa' }), sshKey('cy', { type: 'rsa', bits: 1024 })];
  const signers = [...keys, certified(keys[1], keys[0])];
  const repository = new TestRepository();
  const commits = [keys[0], undefined].map((signer) => repository.commit({ signer, files: { 'a/b': 'b', c: 'c' } }));
  const tag = repository.tag('v1', { signer: keys[0] });
  const ref = `${oidOf('blob', '9a')} refs/tags/a`;
  const bare = {
    HEAD: Buffer.from('ref: refs/heads/a\n'),
    'refs/heads/a': Buffer.from(`${oidOf('blob', '')}\n`),
    'packed-refs': Buffer.from(`# pack-refs with: peeled\n${ref}\n`),
    'objects/info/alternates': Buffer.from('../other\n'),
    'other/pack/a.pack': SMALL_PACK.pack,
  };
  const skewed = Buffer.from(BASE.map((_, at) => Math.clz32(at * at * at) + (at % 3)));
  return {
    ...archiveSeeds(repository),
    ...(await signatureSeeds()),
    ...(await documentSeeds()),
    'github-api': apiAnswers(repository, commits, tag),
    inflate: [{ level: 0 }, { strategy: constants.Z_FIXED }, {}].map((options) => deflateSync(skewed, options)),
    pack: [SMALL_PACK.pack.subarray(0, -20)],
    'pack-deltas': [Buffer.of(0, 0, 1, 1, 10, 3, 5, 2)],
    delta: [delta(300, 205, [[3, 200], 'hello'])],
    idx: [SMALL_PACK.index, (await indexPack(sourceOf(SMALL_PACK.pack), 'sha1')).index],
    loose: [Buffer.from('blob 5\0hello')],
    bundle: [
      readFileSync(repository.bundle()),
      bundleOf(['@object-format=sha1', '@filter=blob:none', `-${commits[0]} A`, ref], SMALL_PACK.pack, 3),
    ],
    zip: [zipSync(bare, { level: 0 }), zipSync(bare)],
    reftable: reftables(),
    config: [Buffer.from('[core]\n\tbare = "a b" ; c\n[remote "o"]\n\turl = a\\\nb\n')],
    commit: commits.map((oid) => repository.read('commit', oid)),
    tag: [repository.read('tag', tag)],
    tree: [repository.read('tree', 'HEAD^{tree}')],
    'ssh-wire': signers.flatMap((key) => [dearmor(sshSign(key)), Buffer.from(key.publicKey.split(' ')[1], 'base64')]),
    signers: signers.map((key) => Buffer.from(key.line('cert-authority,namespaces="git,*",valid-after="20250101Z"'))),
    krl: [
      sshKrl(['serial: 1', 'serial: 3', 'serial: 5', 'serial: 1000-9000', 'serial: 99999', 'id: ann'], keys[0]),
      sshKrl(['key', 'sha1', 'sha256'].map((kind) => `${kind}: ${keys[0].publicKey}`)),
    ],
  };
}
