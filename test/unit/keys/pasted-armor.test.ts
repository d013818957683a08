import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readKeysFor } from '../../../src/audit/inputs.ts';
import { mendArmor } from '../../../src/trust/keys/pasted-armor.ts';
import { readKeyFile } from '../../../src/trust/keys/read-key-file.ts';
import { run, scratch, START_TIME } from '../../fixtures/git.ts';
import { pgpKey } from '../../fixtures/openpgp.ts';
import { x509Authority, x509Crl } from '../../fixtures/x509.ts';

const bytes = (text) => new Uint8Array(Buffer.from(text));
const read = (text) => readKeyFile(bytes(text));
const idsIn = async (text) => (await read(text)).items.map(({ id }) => id).sort();

const dir = scratch();
const [alice, bob] = [pgpKey('alice'), pgpKey('bob')];
const SOUND = bob.armored();
run('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', join(dir, 'ssh')]);
const BLOCKS = {
  'an OpenPGP key': alice.armored(),
  'a revocation': alice.revocation('compromised', START_TIME),
  'an RFC 4716 key': run('ssh-keygen', ['-e', '-f', join(dir, 'ssh.pub')]).toString(),
  'a certificate': run('openssl', [
    ...['req', '-x509', '-newkey', 'ed25519', '-nodes', '-subj', '/CN=Test', '-keyout', join(dir, 'key.pem')],
  ]).toString(),
};
const inBoundaries = (change) => (text) => text.replace(/^----.*$/gm, change);

describe.each(Object.entries(BLOCKS))('%s beside a sound block', (_, block) => {
  test.each([
    ['no-break spaces', (text) => text.replaceAll(' ', '\u00a0')],
    ['long dashes', inBoundaries((line) => line.replace(/-{4,}/g, '—–'))],
    ['no-break hyphens', inBoundaries((line) => line.replaceAll('-', '\u2011'))],
    ['no dashes', inBoundaries((line) => line.replaceAll('-', ''))],
    ['doubled spaces', inBoundaries((line) => line.replaceAll(' ', '  '))],
    ['a wrapped first line', (text) => text.replace('BEGIN ', 'BEGIN\n')],
    ['invisible characters', (text) => text.replace(/.{9}/g, '$&\u200b')],
    ['markup', (text) => text.replace(/\n(?!$)/g, '<br>').replaceAll('+', '&#43;')],
  ])('is read with %s', async (_, spoil) => {
    const { items, problems } = await read(spoil(block) + SOUND);
    expect([items.map(({ id }) => id).sort(), problems]).toEqual([await idsIn(block + SOUND), []]);
  });

  test.each([
    ['no first line', (text) => text.replace(/^.*\n/, '')],
    ['no armor lines', inBoundaries('')],
    ['translated armor lines', inBoundaries('-----ANFANG-----')],
    ['a misspelt label', inBoundaries((line) => line.replace(/KEY|CERT/, 'K3'))],
  ])('stops an audit as a revocation with %s', async (_, spoil) => {
    for (const text of [spoil(block) + SOUND, SOUND + spoil(block)]) {
      await expect(readKeysFor('revoked', { name: 'revoked.asc', bytes: bytes(text) })).rejects.toThrow(/line \d+/);
    }
  });
});

describe('in a file of trusted keys', () => {
  const trusting = (text) => readKeysFor('trusted', { name: 'team.asc', bytes: bytes(text) });
  const leaver = pgpKey('leaver');
  leaver.revoke('compromised', START_TIME);
  const uncommented = (text) => text.replace(/^Comment.*\n/gm, '');
  const REVOCATIONS = [uncommented(BLOCKS['a revocation']), leaver.armored()];

  test.each([
    ['a wrong character', (text) => text.replace(/.(?=.{9}\n.*\n=)/, '?')],
    ['a lost line', (text) => text.replace(/.*\n(?=.*\n=)/, '')],
    ['no end', (text) => text.replace(/.*\n=.*\n.*\n$/, '')],
    ['no first line', (text) => text.replace(/^.*\n/, '')],
    ['no armor lines', inBoundaries('')],
  ])('a revocation with %s stops the audit, and a plain key does not', async (_, spoil) => {
    for (const block of REVOCATIONS) {
      await expect(trusting(SOUND + spoil(block))).rejects.toThrow(/line \d+.*revocation/);
    }
    expect((await trusting(SOUND + spoil(BLOCKS['an OpenPGP key']))).items).toHaveLength(1);
  });

  test('a damaged CRL stops the audit', async () => {
    const authority = x509Authority();
    const { pem } = x509Crl(authority);
    for (const spoilt of [pem.replace(/\n.{64}/, ''), pem.replace(/-----END.*/, '')]) {
      await expect(trusting(authority.pem + spoilt)).rejects.toThrow(/line \d+.*revocation/);
    }
  });
});

test('an RFC 4716 key that is quoted, or on one line, is reported', async () => {
  const block = BLOCKS['an RFC 4716 key'];
  for (const spoilt of [block.replace(/^(?=.)/gm, '> '), `${block.replaceAll('\n', ' ')}\n`]) {
    expect((await read(spoilt + SOUND)).problems).not.toEqual([]);
  }
});

test('a key of no usable kind is reported beside others', async () => {
  const pem = run('openssl', ['pkey', '-pubout', '-in', join(dir, 'key.pem')]).toString();
  expect((await read(pem + SOUND)).problems).toMatchObject([{ kind: 'unreadable', line: 1 }]);
});

test('a block that is commented out stays out, however it is spoilt', async () => {
  const commented = BLOCKS['an OpenPGP key'].replaceAll('-----', '—').replace(/^(?=.)/gm, '# ');
  expect(await read(commented + SOUND)).toEqual(await read(SOUND));
});

test.each([
  'Never add a block that starts with "-----BEGIN PGP PRIVATE KEY BLOCK-----".',
  'If yours starts with\n\n    -----BEGIN PGP PRIVATE KEY BLOCK-----\n\nthen stop.',
  'Copy from -----BEGIN PGP PUBLIC KEY BLOCK----- to -----END PGP PUBLIC KEY BLOCK-----.',
])('prose may speak of armor: %j', async (prose) => {
  const keys = (key) => `${prose}\n\npub   ed25519\n      ${bob.fingerprint}\n${key}`;
  expect(await read(keys(SOUND))).toEqual(await read(SOUND));
  const secret = bob.secret('--armor').toString().replaceAll('-----', '—');
  expect((await read(keys(SOUND + secret))).problems).toMatchObject([{ kind: 'private-key' }]);
});

test('mending keeps the line numbers of any text', () => {
  const piece = fc.constantFrom(
    '-----',
    '—',
    'BEGIN',
    'END',
    ' ',
    '\n',
    'PGP SIGNATURE',
    'PRIVATE KEY',
    'A'.repeat(64),
  );
  const lines = (text) => text.split('\n').length;
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 40, size: 'max' }), (pieces) => {
      expect(lines(mendArmor(pieces.join('')))).toBe(lines(pieces.join('')));
    }),
    { seed: 14 },
  );
});
