import { createPrivateKey, sign } from 'node:crypto';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readCmsSignature } from '../../../src/signatures/x509/cms.ts';
import x509 from '../../../src/signatures/x509/index.ts';
import { run, START_TIME } from '../../fixtures/git.ts';
import { DAY, signingArguments, x509Authority, x509Signer } from '../../fixtures/x509.ts';
import {
  armor,
  assemble,
  attribute,
  bytes,
  check,
  itemsOf,
  judge,
  opensslAccepts,
  opensslSign,
  PAYLOAD,
} from './support.ts';

const root = x509Authority();
const ada = x509Signer('ada', { issuer: root });
const rsa = x509Signer('ada', { issuer: root, type: 'rsa' });
const signer = (type, more = {}) => x509Signer('ada', { issuer: root, type, ...more });
const PSS = ['-keyopt', 'rsa_padding_mode:pss'];
const OTHER = bytes('tree 4b825dc642cb6eb9a060e54bf8d69288fbee4904\n\nAnother change\n');

describe('what OpenSSL signs', () => {
  test.each([
    ['P-256', ada, [], 'ECDSA P-256'],
    ['no attributes', ada, ['-noattr'], 'ECDSA P-256'],
    ['a key identifier', ada, ['-keyid'], 'ECDSA P-256'],
    ['CAdES attributes', ada, ['-cades'], 'ECDSA P-256'],
    ['P-384', signer('p384'), ['-md', 'sha384'], 'ECDSA P-384'],
    ['P-521', signer('p521'), ['-md', 'sha512'], 'ECDSA P-521'],
    ['RSA', rsa, [], 'RSA 2048'],
    ['RSA with no attributes', rsa, ['-noattr', '-md', 'sha512'], 'RSA 2048'],
    ['PSS', rsa, PSS, 'RSA 2048'],
    ['PSS with a short salt', rsa, ['-md', 'sha384', ...PSS, '-keyopt', 'rsa_pss_saltlen:20'], 'RSA 2048'],
    ['a key only for PSS', signer('rsa-pss'), PSS, 'RSA 2048'],
  ])('%s is good for its payload alone', async (_, by, flags, algorithm) => {
    const der = opensslSign(by, flags);
    const claims = ['ada@example.com', 'ada'];
    expect(await check(der)).toMatchObject({
      status: 'good',
      weakness: null,
      signer: { fingerprint: by.fingerprint, algorithm, claims, needsKey: null },
    });
    expect(await check(der, { payload: OTHER })).toMatchObject({ reason: 'bad-signature', key: by.fingerprint });
  });

  test.each([
    ['SHA-1', ada, ['-md', 'sha1']],
    ['RSA 1024', signer('rsa1024'), []],
    ['SHA-1 in its certificate', signer('p256', { hash: 'sha1' }), []],
  ])('%s is good but weak', async (weakness, by, flags) => {
    expect(await check(opensslSign(by, flags))).toMatchObject({ status: 'good', weakness });
  });

  test.each([
    ['brainpoolP256r1', signer('brainpool'), []],
    ['MD5', rsa, ['-md', 'md5']],
    ['SHA-224', ada, ['-md', 'sha224']],
    ['RSA-PSS with unusual parameters', rsa, [...PSS, '-keyopt', 'rsa_mgf1_md:sha1']],
  ])('%s is unverifiable, by name', async (name, by, flags) => {
    const detail = expect.stringContaining(name);
    expect(await check(opensslSign(by, flags))).toMatchObject({ reason: 'unsupported', key: by.fingerprint, detail });
  });
});

describe('other signers', () => {
  test('Ed25519 signs commits and certificates', async () => {
    const authority = x509Authority('Edwards', { type: 'ed25519' });
    const der = assemble(x509Signer('ada', { issuer: authority, type: 'ed25519' }), { time: START_TIME });
    expect((await judge(der, { trusted: [authority] })).verdict).toBe('trusted');
    expect((await check(der)).signer.family).toBe('ed25519');
    der[der.length - 40] ^= 1;
    expect((await check(der)).reason).toBe('bad-signature');
  });

  test('old smimesign: no signing time, and only the type of key for an algorithm', async () => {
    const der = assemble(ada, { algorithm: '1.2.840.10045.2.1' });
    expect(opensslAccepts(der)).toBe(true);
    expect(await check(der)).toMatchObject({ status: 'good', signedAt: null });
  });

  test.each([
    ['r', (value) => value[3] < 32],
    ['s', (value) => value[5 + value[3]] < 32],
  ])('an ECDSA %s shorter than the field is padded', async (_, accept) => {
    const der = assemble(ada, { time: START_TIME, accept });
    expect(opensslAccepts(der)).toBe(true);
    expect(await check(der)).toMatchObject({ status: 'good', signedAt: START_TIME });
  });
});

describe('the shape of a signature', () => {
  test('enclosed content never stands in for the payload', async () => {
    for (const flags of [['-nodetach'], ['-nodetach', '-stream'], ['-nodetach', '-noattr']]) {
      const der = opensslSign(ada, flags);
      expect((await check(der, { payload: OTHER })).reason).toBe('bad-signature');
      expect(await check(der)).toMatchObject({ reason: 'malformed', detail: expect.stringContaining('detached') });
    }
  });

  test('signed attributes cannot be passed off as a payload', async () => {
    const { encoding } = readCmsSignature(bytes(opensslSign(rsa, []))).attributes;
    const der = run('openssl', signingArguments(rsa, { flags: ['-noattr'] }), { input: encoding });
    expect(readCmsSignature(bytes(der)).value).toEqual(
      bytes(sign('sha256', encoding, createPrivateKey(readFileSync(rsa.key)))),
    );
    expect((await check(der, { payload: encoding })).reason).toBe('bad-signature');
  });

  const { contentType, digest, time } = attribute;
  test.each([
    ['two signers', () => opensslSign(ada, ['-signer', rsa.path, '-inkey', rsa.key]), '2 signers'],
    ['no signer', () => run('openssl', ['crl2pkcs7', '-nocrl', '-certfile', ada.path, '-outform', 'DER']), '0 signers'],
    ['another content', () => opensslSign(ada, ['-econtent_type', '1.2.3.4']), 'another type'],
    ['another signed type', () => assemble(ada, { attributes: [contentType('1.2.3.4'), digest()] }), 'another type'],
    ['no digest', () => assemble(ada, { attributes: [contentType()] }), 'lack'],
    ['no content type', () => assemble(ada, { attributes: [digest()] }), 'lack'],
    ['two digests', () => assemble(ada, { attributes: [contentType(), digest(), digest()] }), 'twice'],
    ['two times', () => assemble(ada, { attributes: [contentType(), time(1), time(2), digest()] }), 'twice'],
    ['trailing bytes', () => Buffer.concat([opensslSign(ada), Buffer.of(5, 0)]), 'well-formed'],
    ['its end cut off', () => opensslSign(ada).subarray(0, -1), 'cut off'],
    ['endless nesting', () => Buffer.from('3080'.repeat(50_000), 'hex'), 'well-formed'],
  ])('one with %s is malformed', async (_, make, cause) => {
    expect(await check(make())).toMatchObject({ reason: 'malformed', detail: expect.stringContaining(cause) });
  });

  test('text after the armor is malformed', async () => {
    const signature = bytes(`${Buffer.from(armor(opensslSign(ada)))}Approved\n`);
    expect((await (await x509.createChecker([])).check(signature, PAYLOAD)).reason).toBe('malformed');
  });
});

describe('a signature without its certificate', () => {
  test("is checked with the auditor's copy", async () => {
    const der = opensslSign(ada, ['-noattr', '-nocerts']);
    expect((await check(der, { keys: [root, rsa] })).reason).toBe('no-key');
    expect((await check(der, { keys: [ada] })).signer.needsKey).toBe((await itemsOf([ada]))[0].id);
    expect((await judge(der, { trusted: [root], known: [ada] })).verdict).toBe('trusted');
    expect((await judge(der, { known: [ada] })).verdict).toBe('not-listed');
  });

  test('goes by the copy that was valid when it was made', async () => {
    const now = Math.floor(Date.now() / 1000);
    const old = [1, 2, 3].map((days) => signer('p256', { key: ada.key, until: START_TIME + days * DAY }));
    const renewed = signer('p256', { key: ada.key, until: now + DAY });
    const { signer: found } = await check(opensslSign(ada, ['-keyid', '-nocerts']), { keys: [...old, renewed] });
    expect(found.fingerprint).toBe(renewed.fingerprint);
  });
});

describe('damaged input', () => {
  const der = assemble(ada, { time: START_TIME });

  test('no changed byte throws, or gives trust to another certificate or time', async () => {
    const checker = await x509.createChecker([]);
    const keyring = await x509.createKeyring({ trusted: await itemsOf([root]), known: [], revoked: [] });
    const context = { time: START_TIME, latestTime: START_TIME, email: ada.email };
    const change = fc.tuple(fc.nat(der.length - 1), fc.integer({ min: 1, max: 255 }));
    const property = fc.asyncProperty(change, async ([at, mask]) => {
      const changed = armor(der.map((byte, position) => (position === at ? byte ^ mask : byte)));
      expect((await checker.check(changed, OTHER)).status).not.toBe('good');
      const result = await checker.check(changed, PAYLOAD);
      if (result.status !== 'good') return;
      await keyring.prepare([result.signer]);
      expect(result.signedAt).toBe(START_TIME);
      if (keyring.judge(result, context).granted) expect(result.signer.fingerprint).toBe(ada.fingerprint);
    });
    await fc.assert(property, { numRuns: 300 });
  });

  test('arbitrary bytes are malformed', async () => {
    const property = fc.asyncProperty(fc.uint8Array({ maxLength: 100 }), async (body) => {
      expect((await check(Buffer.from([0x30, body.length, ...body]))).reason).toBe('malformed');
    });
    await fc.assert(property);
  });
});
