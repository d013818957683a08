import { createHash, createPrivateKey, sign } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import * as openpgp from 'openpgp';
import { describe, expect, test } from 'vitest';
import { auditRepository } from '../../fixtures/audit.ts';
import { scratch, START_TIME, TestRepository } from '../../fixtures/git.ts';
import { gpg, KEY_TIME, pgpKey } from '../../fixtures/openpgp.ts';
import {
  armorSignature,
  bodyOf,
  bytes,
  craft,
  examine,
  keyFile,
  PAYLOAD,
  secretsOf,
  signaturePacket,
  verdictOf,
} from './helpers.ts';

const alice = pgpKey('alice');
const trusted = [alice.armored()];
const [secret] = await secretsOf(alice);

function gpgAccepts(signature) {
  const path = join(scratch(), 'signature');
  writeFileSync(path, signature);
  return gpg(['--status-fd', '1', '--verify', path, '-'], { input: PAYLOAD, time: START_TIME }).includes('GOODSIG');
}

describe('algorithms', () => {
  test.each([
    ['rsa2048', 'RSA 2048', null],
    ['rsa1024', 'RSA 1024', 'RSA 1024'],
    ['dsa1024', 'DSA 1024', 'SHA-1 and DSA 1024'],
    ['nistp256', 'ECDSA P-256', null],
    ['nistp384', 'ECDSA P-384', null],
    ['nistp521', 'ECDSA P-521', null],
    ['brainpoolP256r1', 'ECDSA brainpoolP256r1', null],
    ['brainpoolP384r1', 'ECDSA brainpoolP384r1', null],
    ['brainpoolP512r1', 'ECDSA brainpoolP512r1', null],
    ['secp256k1', 'ECDSA secp256k1', null],
    ['ed25519', 'Ed25519', null],
  ])('%s verifies, and only for its own content', async (algorithm, name, weakness) => {
    const key = pgpKey(algorithm, { algorithm });
    const signature = key.sign(PAYLOAD, { options: algorithm === 'dsa1024' ? ['--digest-algo', 'SHA1'] : [] });
    const { check, verdict } = await examine(signature, { trusted: [key.armored()] });
    expect(verdict).toBe('trusted');
    expect(check).toMatchObject({
      weakness,
      signedAt: START_TIME,
      signer: { fingerprint: key.fingerprint, algorithm: name },
    });
    expect(await verdictOf(signature, { trusted: [key.armored()], payload: `${PAYLOAD}.` })).toBe(
      'invalid/bad-signature',
    );
  });

  const rsa = pgpKey('rsa', { algorithm: 'rsa2048' });
  test.each([
    ['SHA1', 'SHA-1'],
    ['RIPEMD160', 'RIPEMD-160'],
    ['SHA224', null],
    ['SHA384', null],
  ])('the digest %s', async (digest, weakness) => {
    for (const key of [rsa, alice]) {
      const { check } = await examine(key.sign(PAYLOAD, { options: ['--digest-algo', digest] }), {
        trusted: [key.armored()],
      });
      expect(check).toMatchObject({ status: 'good', weakness });
    }
  });

  test('MD5 is refused by name', async () => {
    const signature = rsa.sign(PAYLOAD, { options: ['--allow-weak-digest-algos', '--digest-algo', 'MD5'] });
    const { verdict, check } = await examine(signature, { trusted: [rsa.armored()] });
    expect([verdict, check.detail]).toEqual(['unverifiable/unsupported', expect.stringContaining('MD5')]);
  });

  test('a version 3 signature, which GnuPG accepts too', async () => {
    const [
      {
        publicParams: { n, e },
        privateParams: { d, p, q },
      },
    ] = await secretsOf(rsa);
    const number = (value) => BigInt(`0x${Buffer.from(value).toString('hex')}`);
    const encode = (value) => Buffer.from(value.toString(16).padStart(512, '0'), 'hex').toString('base64url');
    const numbers = { n: number(n), e: number(e), d: number(d), p: number(q), q: number(p) };
    const crt = {
      dp: numbers.d % (numbers.p - 1n),
      dq: numbers.d % (numbers.q - 1n),
      qi: number((await secretsOf(rsa))[0].privateParams.u),
    };
    const jwk = Object.fromEntries(
      Object.entries({ ...numbers, ...crt }).map(([name, value]) => [name, encode(value)]),
    );
    const covered = Buffer.from(`00${START_TIME.toString(16)}`, 'hex');
    const signed = Buffer.concat([Buffer.from(PAYLOAD), covered]);
    const value = sign('sha256', signed, createPrivateKey({ format: 'jwk', key: { kty: 'RSA', ...jwk } }));
    const digest = createHash('sha256').update(signed).digest('hex');
    const fields = `0305${covered.toString('hex')}${rsa.fingerprint.slice(-16)}0108${digest.slice(0, 4)}0800`;
    const signature = armorSignature(Buffer.concat([Buffer.from(fields, 'hex'), value]));
    expect(gpgAccepts(signature)).toBe(true);
    expect(await verdictOf(signature, { trusted: [rsa.armored()] })).toBe('trusted');
    expect(await verdictOf(signature, { trusted: [rsa.armored()], payload: 'other' })).toBe('invalid/bad-signature');
  });

  test.each(['nistp256', 'ed25519'])('%s numbers with a leading zero are padded', async (algorithm) => {
    const key = pgpKey(`short-${algorithm}`, { algorithm });
    const [own] = await secretsOf(key);
    let packet;
    do packet = await craft(own, 0, PAYLOAD);
    while (packet.params.r.length === 32 && packet.params.r[0] !== 0);
    expect(await verdictOf(armorSignature(packet.write()), { trusted: [key.armored()] })).toBe('trusted');
  });
});

describe('key versions', () => {
  async function version6(type) {
    const { privateKey, publicKey } = await openpgp.generateKey({
      ...{ type, userIDs: [{ email: 'six@example.com' }], subkeys: [{ sign: true }], format: 'object' },
      ...{ date: new Date(KEY_TIME * 1000), config: { v6Keys: true } },
    });
    return { secrets: privateKey.getKeys().map(({ keyPacket }) => keyPacket), publicKey };
  }

  test.each(['curve25519', 'curve448'])('version 6 with %s, by primary key and subkey', async (type) => {
    const { secrets, publicKey } = await version6(type);
    for (const own of secrets) {
      const signature = armorSignature((await craft(own, 0, PAYLOAD)).write());
      const { check, verdict } = await examine(signature, { trusted: [publicKey.armor()] });
      expect([verdict, check.signer.fingerprint]).toEqual(['trusted', publicKey.getFingerprint().toUpperCase()]);
      expect(await verdictOf(signature, { trusted: [publicKey.armor()], payload: 'other' })).toBe(
        'invalid/bad-signature',
      );
    }
  });

  test("content cannot be moved into a version 6 signature's salt", async () => {
    const { secrets, publicKey } = await version6('curve25519');
    const packet = await craft(secrets[0], 0, `junk${PAYLOAD}`);
    packet.salt = Uint8Array.of(...packet.salt, ...bytes('junk'));
    expect(await verdictOf(armorSignature(packet.write()), { trusted: [publicKey.armor()] })).toBe('invalid/malformed');
  });

  test('version 5, which the library refuses by default', async () => {
    const [own] = await secretsOf(alice);
    own.version = 5;
    await own.computeFingerprintAndKeyID();
    const userID = openpgp.UserIDPacket.fromObject({ email: 'five@example.com' });
    const certification = await craft(own, 0x13, { key: own, userID }, { keyFlags: [3] });
    const file = keyFile([
      { tag: 6, body: own.writePublicKey() },
      { tag: 13, body: userID.write() },
      signaturePacket(certification),
    ]);
    const { check, verdict } = await examine(armorSignature((await craft(own, 0, PAYLOAD)).write()), {
      trusted: [file],
    });
    expect([verdict, check.signer.fingerprint.length]).toEqual(['trusted', 64]);
  });
});

describe('the signature packet', () => {
  test('a text signature covers lines, a binary one bytes', async () => {
    const payload = PAYLOAD.replace('change\n', 'change\r\n');
    const text = alice.sign(PAYLOAD, { options: ['--textmode'] });
    expect(await verdictOf(text, { trusted })).toBe('trusted');
    expect(await verdictOf(text, { trusted, payload })).toBe('trusted');
    expect(await verdictOf(alice.sign(PAYLOAD), { trusted, payload })).toBe('invalid/bad-signature');
  });

  test.each(['a\r\r\nb\n', 'a \t\nb\r', 'a\rb\n'])(
    'a text signature on %j is read as GnuPG reads it',
    async (payload) => {
      const signature = alice.sign(payload, { options: ['--textmode'] });
      const file = join(scratch(), 'signature');
      writeFileSync(file, signature);
      gpg(['--verify', file, '-'], { input: payload, time: START_TIME });
      expect(await verdictOf(signature, { trusted, payload })).toBe('trusted');
      expect(await verdictOf(signature, { trusted, payload: payload.replace('a', 'a\r ') })).toBe(
        'invalid/bad-signature',
      );
    },
  );

  test.each([0x02, 0x40])('type %i, which covers no content, does not pass', async (type) => {
    const signature = armorSignature((await craft(secret, type, '')).write());
    expect(await verdictOf(signature, { trusted, payload: '' })).toBe('invalid/bad-signature');
  });

  test("a key's own self-signature does not pass for a document of the same bytes", async () => {
    const signature = armorSignature((await craft(secret, 0x1f, { key: secret })).write());
    expect(await verdictOf(signature, { trusted, payload: secret.writeForHash(4) })).toBe('invalid/bad-signature');
  });

  test('there must be exactly one packet', async () => {
    const body = await bodyOf(alice.sign(PAYLOAD));
    expect(await verdictOf(armorSignature(body), { trusted })).toBe('trusted');
    expect(await verdictOf(armorSignature(body, body), { trusted })).toBe('invalid/malformed');
    const inline = gpg(['-u', alice.fingerprint, '--armor', '--sign'], { input: PAYLOAD });
    expect(await verdictOf(inline, { trusted })).toBe('invalid/malformed');
  });

  test('a notation matters only if it is critical', async () => {
    const noted = (mark) => alice.sign(PAYLOAD, { options: ['--sig-notation', `${mark}rule@example.com=x`] });
    expect(await verdictOf(noted(''), { trusted })).toBe('trusted');
    expect(await verdictOf(noted('!'), { trusted })).toBe('unverifiable/unsupported');
  });

  test.each([
    [100, 'trusted'],
    [100 | 0x80, 'unverifiable/unsupported'],
  ])('an unknown subpacket of type %i', async (type, expected) => {
    function writeHashedSubPackets() {
      const area = openpgp.SignaturePacket.prototype.writeHashedSubPackets.call(this);
      return Uint8Array.of(0, area[1] + 3, ...area.subarray(2), 2, type, 0);
    }
    const packet = await craft(secret, 0, PAYLOAD, { writeHashedSubPackets });
    expect(await verdictOf(armorSignature(packet.write()), { trusted })).toBe(expected);
  });

  test('unsigned subpackets change neither the time nor the signer', async () => {
    const bob = pgpKey('bob');
    const packet = await craft(secret, 0, PAYLOAD);
    packet.unhashedSubpackets = [
      { type: 2, critical: false, body: Uint8Array.of(0, 0, 0, 1) },
      { type: 33, critical: false, body: Buffer.from(`04${bob.fingerprint}`, 'hex') },
    ];
    const { check } = await examine(armorSignature(packet.write()), { trusted: [bob.armored()], known: trusted });
    expect(check).toMatchObject({ signedAt: START_TIME, signer: { fingerprint: alice.fingerprint } });
  });

  test('an issuer in unsigned data only picks the key to try', async () => {
    const carol = pgpKey('carol');
    const writeHashedSubPackets = () => Buffer.from(`00060502${START_TIME.toString(16)}`, 'hex');
    const packet = await craft(secret, 0, PAYLOAD, { writeHashedSubPackets });
    const naming = (key) => {
      packet.unhashedSubpackets = key ? [{ type: 16, body: Buffer.from(key.fingerprint.slice(-16), 'hex') }] : [];
      return verdictOf(armorSignature(packet.write()), { trusted: [...trusted, carol.armored()] });
    };
    expect([await naming(alice), await naming(carol), await naming(null)]).toEqual([
      'trusted',
      'invalid/bad-signature',
      'unverifiable/no-key',
    ]);
  });

  test('without the key, the key id is reported', async () => {
    expect((await examine(alice.sign(PAYLOAD))).check).toMatchObject({
      reason: 'no-key',
      key: alice.fingerprint.slice(-16),
    });
  });

  test.each([
    [0, 9, 'version 9'],
    [2, 99, 'public-key algorithm 99'],
    [3, 99, 'hash algorithm 99'],
  ])('what is not implemented is named (byte %i)', async (at, value, name) => {
    const { verdict, check } = await examine(armorSignature((await bodyOf(alice.sign(PAYLOAD))).with(at, value)), {
      trusted,
    });
    expect([verdict, check.detail]).toEqual(['unverifiable/unsupported', expect.stringContaining(name)]);
    expect(check.key).toBe(at === 0 ? null : alice.fingerprint.slice(-16));
  });

  test('a signature that names only a key id is listed with its certificate, and is not trusted for that', async () => {
    const repository = new TestRepository();
    const parent = repository.commit({ signer: alice });
    const unsupported = armorSignature((await bodyOf(alice.sign(PAYLOAD))).with(3, 99));
    const header = `gpgsig ${unsupported.toString().trim().replaceAll('\n', '\n ')}`;
    const unsigned = repository.read('commit', repository.commitTree({ parents: [parent] })).toString();
    repository.setRef('refs/heads/main', repository.write('commit', unsigned.replace('\n\n', `\n${header}\n\n`)));
    const { report } = await auditRepository(repository, { trust: [alice.armored()] });
    expect(report.commits.map(({ key }) => key).sort()).toEqual(
      [alice.fingerprint, alice.fingerprint.slice(-16)].sort(),
    );
    expect(report.signers).toMatchObject([{ key: alice.fingerprint, objects: 2, trusted: 1 }]);
  });

  test('armor may have CRLF and no checksum, but not a wrong checksum', async () => {
    const signature = alice.sign(PAYLOAD).toString();
    expect(await verdictOf(signature.replaceAll('\n', '\r\n'), { trusted })).toBe('trusted');
    expect(await verdictOf(signature.replace(/^=.{4}\n/m, ''), { trusted })).toBe('trusted');
    expect(await verdictOf(signature.replace(/^=.{4}$/m, '=AAAA'), { trusted })).toBe('invalid/malformed');
  });

  test('no damaged packet throws, or passes for other content', async () => {
    const body = await bodyOf(alice.sign(PAYLOAD));
    const changed = fc.tuple(fc.nat(body.length - 1), fc.nat(255)).map(([at, value]) => body.with(at, value));
    const cut = fc.nat(body.length - 1).map((length) => body.subarray(0, length));
    await fc.assert(
      fc.asyncProperty(fc.oneof(changed, cut, fc.uint8Array()), async (damaged) => {
        expect(await verdictOf(armorSignature(damaged), { trusted, payload: 'other' })).toMatch(
          /^(invalid|unverifiable)/,
        );
      }),
    );
  });
});
