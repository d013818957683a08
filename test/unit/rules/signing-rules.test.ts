import { createHash, generateKeyPairSync, sign } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { readForgeSigning } from '../../../src/rules/read.ts';
import { sshKey, TestRepository } from '../../fixtures/git.ts';
import { pgpKey } from '../../fixtures/openpgp.ts';
import { check, member, tampered } from './helpers.ts';

const [alice, forge, carol] = [sshKey('alice'), sshKey('forge'), pgpKey('carol')];
const bob = sshKey('bob', { type: 'ecdsa' });
const main = 'refs/heads/main';

describe('formats and algorithms', () => {
  const repository = new TestRepository();
  const [byAlice, byBob, byCarol, unsigned] = [alice, bob, carol, null].map((signer) => repository.commit({ signer }));
  const invalid = tampered(repository, byAlice, 'refs/heads/fraud');

  test.each([
    ['reject_unsigned_commits', true, []],
    ['allowed_signature_formats', ['ssh'], [byCarol]],
    ['allowed_algorithms', ['ed25519'], [byBob]],
  ])('%s', async (rule, value, expected) => {
    const { broke } = await check(repository, { [rule]: value }, { known: [carol.armored()] });
    expect(broke(rule).sort()).toEqual([...expected, unsigned, invalid].sort());
  });

  test('a signature without its key is no pass', async () => {
    const { unevaluated } = await check(repository, { reject_unsigned_commits: true });
    expect(unevaluated).toEqual([expect.stringContaining(byCarol.slice(0, 10))]);
  });
});

/** Signs as a FIDO token would, since no test has one. */
function fidoCommit(repository, flags) {
  const field = (value) => {
    const length = Buffer.alloc(4);
    length.writeUInt32BE(Buffer.byteLength(value));
    return Buffer.concat([length, Buffer.from(value)]);
  };
  const fields = (...values) => Buffer.concat(values.map(field));
  const hash = (data) => createHash('sha256').update(data).digest();
  const { publicKey, privateKey } = generateKeyPairSync('ed25519');
  const type = 'sk-ssh-ed25519@openssh.com';
  const key = fields(type, publicKey.export({ type: 'spki', format: 'der' }).subarray(-32), 'ssh:');
  const payload = repository.read('commit', repository.commitTree()).toString();
  const signed = Buffer.concat([Buffer.from('SSHSIG'), fields('git', '', 'sha256', hash(payload))]);
  const state = Buffer.from([flags, 0, 0, 0, 1]);
  const maths = sign(null, Buffer.concat([hash('ssh:'), state, hash(signed)]), privateKey);
  const inner = Buffer.concat([fields(type, maths), state]);
  const blob = Buffer.concat([Buffer.from('SSHSIG\0\0\0\x01'), fields(key, 'git', '', 'sha256', inner)]);
  const header = `gpgsig -----BEGIN SSH SIGNATURE-----\n ${blob.toString('base64')}\n -----END SSH SIGNATURE-----`;
  const oid = repository.write('commit', payload.replace('\n\n', `\n${header}\n\n`));
  repository.setRef(`refs/heads/flags${flags}`, oid);
  return oid;
}

test('touch and PIN are separate', async () => {
  const repository = new TestRepository();
  const plain = repository.commit({ signer: alice });
  const [neither, touch, pin] = [0, 1, 4, 5].map((flags) => fidoCommit(repository, flags));
  const { broke } = await check(repository, { require_fido_touch: true, require_fido_pin: true });
  expect(broke('require_fido_touch').sort()).toEqual([plain, neither, pin].sort());
  expect(broke('require_fido_pin').sort()).toEqual([plain, neither, touch].sort());
});

describe('who signs', () => {
  const repository = new TestRepository();
  repository.commit({ signer: alice });
  repository.commit({ signer: carol });
  const patch = repository.commit({ signer: { ...alice, env: { GIT_AUTHOR_EMAIL: bob.email } } });
  const posing = repository.commit({ signer: alice, email: bob.email });
  const rules = { signer_must_be_committer: true, signer_must_be_author: true };
  const bare = { trust: [alice.publicKey, carol.armored()] };

  test.each([
    ['a signers file', rules, { trust: [alice.line(), carol.armored()] }],
    [
      'the list of people',
      { ...rules, people: [member(alice), member(carol, { keys: [carol.fingerprint.slice(-16)] })] },
      bare,
    ],
  ])('by %s', async (_, given, keys) => {
    const { broke, unevaluated } = await check(repository, given, keys);
    expect(broke('signer_must_be_committer')).toEqual([posing]);
    expect(broke('signer_must_be_author')).toEqual([patch, posing]);
    expect(unevaluated).toEqual([]);
  });

  test('a key that nobody has named is no pass', async () => {
    const { unevaluated } = await check(repository, { signer_must_be_committer: true }, bare);
    expect(unevaluated).toEqual([expect.stringContaining('3 commits')]);
  });
});

describe('forges', () => {
  const forgeKeys = [forge.publicKey];
  const repository = new TestRepository();
  const commit = (signer, ...parents) => repository.commitTree({ signer, parents });
  const first = commit(forge);
  const unsigned = commit(null, first);
  const [base, mended] = [commit(alice, first), commit(alice, unsigned)];
  const made = {
    first,
    edit: commit(forge, base),
    editOfUnsigned: commit(forge, unsigned),
    merge: commit(forge, base, commit(alice, first)),
    ontoUnsigned: commit(forge, unsigned, base),
    ofUnsigned: commit(forge, base, unsigned),
    overUnsigned: commit(forge, base, mended),
    afterUnsigned: commit(forge, commit(alice, mended), commit(alice, mended)),
  };
  const posing = repository.commitTree({ email: forge.email, parents: [base] });
  repository.setRef(main, commit(alice, ...Object.values(made), posing));
  const names = (oids) => Object.keys(made).filter((name) => oids.includes(made[name]));

  test('forge_signs_only_merges', async () => {
    const { broke } = await check(repository, { forge_signs_only_merges: true }, { forgeKeys });
    expect(broke('forge_signs_only_merges').sort()).toEqual([first, made.edit, made.editOfUnsigned].sort());
  });

  const section = (lines) => ({
    forge_signing: readForgeSigning(`INITIAL_COMMIT=always\nCRUD_ACTIONS=always\nMERGES=always\n${lines}`),
  });
  const merges = ['merge', 'ontoUnsigned', 'ofUnsigned', 'overUnsigned', 'afterUnsigned'];

  test.each([
    ['', []],
    ['INITIAL_COMMIT = never', ['first']],
    ['MERGES = never', merges],
    ['SIGNING_KEY = none', Object.keys(made)],
    ['MERGES = never\nCRUD_ACTIONS = parentsigned', ['editOfUnsigned', ...merges]],
    ['MERGES = basesigned', ['ontoUnsigned']],
    ['MERGES = basesigned\nCRUD_ACTIONS = never', ['editOfUnsigned', 'ontoUnsigned']],
    ['MERGES = headsigned', ['ofUnsigned']],
    ['MERGES = commitssigned', ['ofUnsigned', 'overUnsigned']],
  ])('conditions: %j', async (lines, expected) => {
    const { broke, unevaluated } = await check(repository, section(lines), { forgeKeys });
    expect(names(broke('forge_signing'))).toEqual(expected);
    expect([broke('forge_signing').length, unevaluated]).toEqual([expected.length, []]);
  });

  test('"always" exposes a commit in the name of the forge that it did not sign', async () => {
    const { broke } = await check(repository, section(`SIGNING_EMAIL = ${forge.email}`), { forgeKeys });
    expect(broke('forge_signing')).toEqual([posing]);
  });

  test('conditions that history cannot show are named', async () => {
    const { report, errors } = await check(repository, section('MERGES = twofa, approved, pubkey'), { forgeKeys });
    expect(report.notChecked.join(' ')).toMatch(/twofa.*approved.*pubkey/);
    expect(errors).toEqual([]);
  });

  test('conditions need the key of the instance', async () => {
    expect((await check(repository, section(''))).unevaluated).toEqual([expect.stringContaining('instance’s key')]);
  });

  test('a parent whose key is missing is no pass', async () => {
    const other = new TestRepository();
    other.commit({ signer: carol });
    other.commit({ signer: forge });
    const { unevaluated } = await check(other, section('MERGES = never\nCRUD_ACTIONS = parentsigned'), { forgeKeys });
    expect(unevaluated).toEqual([expect.stringContaining('could not be checked')]);
  });
});
