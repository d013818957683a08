import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { armorKey, findArmor } from '../../../src/signatures/openpgp/armor.ts';
import { joinPackets, splitPackets } from '../../../src/signatures/openpgp/packets.ts';
import { readKeyFile } from '../../../src/trust/keys/read-key-file.ts';
import { scratch, START_TIME } from '../../fixtures/git.ts';
import { gpg, KEY_TIME, pgpKey } from '../../fixtures/openpgp.ts';
import { readFileSync } from 'node:fs';
import { bytes, keyFile, packetsOf, read } from './helpers.ts';

const alice = pgpKey('alice', { expires: START_TIME });
const subkey = alice.addSubkey();
const bob = pgpKey('bob');
const [armored, both] = [alice.armored(), alice.armored() + bob.armored()];
const { items: clean } = await read(both);

test('an item describes the key, and is a file that GnuPG and we read back', async () => {
  const [item] = clean;
  expect(item).toMatchObject({
    ...{ kind: 'openpgp-key', fingerprint: alice.fingerprint, description: 'Ed25519', identities: [alice.userId] },
    ...{ validFrom: KEY_TIME, validUntil: START_TIME, notes: [expect.stringContaining(subkey.fingerprint)] },
    id: createHash('sha256').update(item.content).digest('hex'),
  });
  expect(gpg(['--with-colons', '--show-keys'], { input: item.content }).toString()).toContain(subkey.fingerprint);
  expect((await readKeyFile(item.content)).items).toEqual([item]);
});

test.each([
  ['one block of two keys', () => gpg(['--armor', '--export', alice.fingerprint, bob.fingerprint])],
  ['binary', () => Buffer.concat([alice.binary(), bob.binary()])],
  [
    'a KEYS file',
    () => `Keys of the project.\n\n${gpg(['--list-sigs'])}${armored}\npub ed25519 bob\n${bob.armored()}Thanks!`,
  ],
  ['indented', () => both.replace(/^/gm, '\t  ')],
  ['quoted in a mail', () => both.replace(/^/gm, '> > ')],
  ['CRLF', () => both.replaceAll('\n', '\r\n')],
  ['UTF-16', () => Buffer.from(`\ufeff${both}`, 'utf16le')],
  ['no checksums', () => both.replace(/^=.{4}\n/gm, '')],
  ['headers, and no blank line', () => both.replaceAll('-----\n\n', '-----\nComment: https://example.com/\n')],
  ['line ends lost', () => both.replaceAll('\n', ' ')],
  ['repeated', () => both + both],
])('%s gives the same items as a clean file', async (_, make) => {
  expect(await readKeyFile(bytes(make()))).toEqual({ items: clean, problems: [] });
});

test("GnuPG's stored revocation is read in spite of its colon", async () => {
  expect(alice.storedRevocation()).toContain(':-----BEGIN');
  expect((await read(alice.storedRevocation())).items).toMatchObject([
    { kind: 'openpgp-revocation', fingerprint: alice.fingerprint },
  ]);
});

describe('what cannot be used', () => {
  test.each([
    ['armored', () => armored + alice.secret('--armor')],
    ['binary', () => alice.secret()],
    ['under a public label', () => armorKey(bytes(alice.secret()))],
  ])('a private key, %s, refuses the file', async (_, make) => {
    expect(await read(make())).toMatchObject({ items: [], problems: [{ kind: 'private-key' }] });
  });

  test('a keybox gets the command that exports it', async () => {
    const keybox = `${scratch()}/keys.kbx`;
    gpg(['--no-auto-check-trustdb', '--no-default-keyring', '--keyring', keybox, '--import'], { input: armored });
    expect((await readKeyFile(bytes(readFileSync(keybox)))).problems[0].message).toMatch(/key ?box.*--export/);
  });

  test.each([
    ['no END line', () => armored.slice(0, -40)],
    ['checksum', () => armored.replace(/^=.{4}$/m, '=AAAA')],
    ['base64', () => armored.replace('\n\nm', '\n\n?')],
    ['not valid', () => armored.trim().replace(/^/gm, '# ')],
    ['cut short', () => armorKey(bytes(alice.binary()).subarray(0, -5))],
    ['cannot be read', () => armorKey(keyFile([{ tag: 6, body: Uint8Array.of(3, 0, 0, 0, 0) }]))],
  ])('a damaged block (%s) is reported with its line, and the next is still read', async (cause, make) => {
    expect(await read(`Two keys\n\n${make()}\n${bob.armored()}`)).toEqual({
      items: [clean[1]],
      problems: [{ kind: 'unreadable', line: 3, message: expect.stringContaining(cause) }],
    });
  });

  test('a subkey of an unknown algorithm does not spoil its key', async () => {
    const odd = { tag: 14, body: Uint8Array.of(4, 0, 0, 0, 0, 99, 1, 2, 3) };
    expect(await read(keyFile([...packetsOf(bob.binary()), odd]))).toMatchObject({
      items: [{ fingerprint: bob.fingerprint }],
      problems: [],
    });
  });

  test("other formats' files and ordinary signatures are passed over", async () => {
    for (const content of [
      'ssh-ed25519 AAAA',
      'Ƅ is a letter',
      bob.sign('text').toString(),
      Buffer.from('3082010a', 'hex'),
    ]) {
      expect(await read(content)).toEqual({ items: [], problems: [] });
    }
  });
});

describe('properties', () => {
  test('packets survive framing and armor', () => {
    const size = fc.oneof(fc.nat(300), fc.integer({ min: 8380, max: 8390 }));
    const packet = fc.record({
      tag: fc.nat(63),
      body: fc.tuple(size, fc.nat(255)).map(([length, fill]) => new Uint8Array(length).fill(fill)),
    });
    fc.assert(
      fc.property(fc.array(packet, { maxLength: 3 }), (packets) => {
        const { packets: found, whole } = splitPackets(findArmor(armorKey(joinPackets(packets)))[0].content);
        const flat = (list) => list.map(({ tag, body }) => `${tag} ${Buffer.from(body).toString('hex')}`);
        expect([whole, flat(found)]).toEqual([true, flat(packets)]);
      }),
    );
  });

  test('a changed byte never throws, and never gives the key another identity', async () => {
    const binary = bytes(alice.binary());
    await fc.assert(
      fc.asyncProperty(fc.nat(binary.length - 1), fc.nat(255), async (at, value) => {
        const { items } = await read(Buffer.from(binary.with(at, value)));
        expect([[], [alice.userId]]).toContainEqual(items.flatMap((item) => item.identities));
      }),
    );
  });
});
