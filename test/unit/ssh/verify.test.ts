import { generateKeyPairSync, sign } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { loadHashes } from '../../../src/signatures/crypto/hashes.ts';
import { sshKey } from '../../fixtures/git.ts';
import * as ssh from '../../fixtures/ssh.ts';

const { armor, certified, check, dearmor, envelope, mpint, opensshAccepts, signedMessage, sshSign, strings } = ssh;
const alice = sshKey('alice');

describe('key types', () => {
  it.each([
    ['ed25519', undefined, 'Ed25519', null],
    ['ecdsa', 256, 'ECDSA P-256', null],
    ['ecdsa', 384, 'ECDSA P-384', null],
    ['ecdsa', 521, 'ECDSA P-521', null],
    ['rsa', 2048, 'RSA 2048', null],
    ['rsa', 1024, 'RSA 1024', 'RSA 1024'],
    ['rsa', 1030, 'RSA 1030', 'RSA 1030'],
  ])('%s %s', async (type, bits, algorithm, weakness) => {
    const key = sshKey('key', { type, bits });
    for (const hash of ['sha512', 'sha256']) {
      const signature = sshSign(key, { flags: ['-O', `hashalg=${hash}`] });
      const signer = { fingerprint: key.fingerprint, family: type, algorithm };
      expect(await check(signature)).toMatchObject({ status: 'good', signer, weakness, fido: null });
      expect(await check(signature, 'other')).toMatchObject({ reason: 'bad-signature', key: key.fingerprint });
    }
  });

  it('gives equal results as one object', async () => {
    expect(await check(sshSign(alice, { payload: 'a' }), 'a')).toBe(await check(sshSign(alice)));
  });

  it('pads an ECDSA number that is shorter than the field', async () => {
    const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
    const key = strings(
      'ecdsa-sha2-nistp256',
      'nistp256',
      publicKey.export({ type: 'spki', format: 'der' }).subarray(-65),
    );
    for (const shortAt of [0, 32]) {
      let raw;
      do raw = sign('sha256', signedMessage(), { key: privateKey, dsaEncoding: 'ieee-p1363' });
      while (raw[shortAt] !== 0 || raw[shortAt + 1] >= 0x80);
      const numbers = strings(mpint(raw.subarray(0, 32)), mpint(raw.subarray(32)));
      const signature = envelope(key, strings('ecdsa-sha2-nistp256', numbers));
      expect([opensshAccepts(signature), (await check(signature)).status]).toEqual([true, 'good']);
    }
  });

  it('names what it lacks', async () => {
    const dsa = strings('ssh-dss', [1], [2], [3], [4]);
    const blob = Buffer.from(alice.publicKey.split(' ')[1], 'base64');
    const value = strings('ssh-ed25519', Buffer.alloc(64));
    for (const [signature, name] of [
      [envelope(dsa, strings('ssh-dss', 'x')), 'ssh-dss'],
      [envelope(strings('ssh-future@example.com', 'x'), 'x'), 'ssh-future@example.com'],
      [envelope(blob, value, { hash: 'sha3-512' }), 'sha3-512'],
      [envelope(blob, value, { version: 2 }), 'version 2'],
    ]) {
      expect(await check(signature)).toMatchObject({ reason: 'unsupported', detail: expect.stringContaining(name) });
    }
  });
});

describe('RSA', () => {
  const { publicKey, privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const [e, n] = ['e', 'n'].map((name) => mpint(Buffer.from(publicKey.export({ format: 'jwk' })[name], 'base64url')));
  const signed = (key, name, hash) => envelope(key, strings(name, sign(hash, signedMessage(), privateKey)));

  it('refuses SHA-1, as OpenSSH does', async () => {
    const signature = signed(strings('ssh-rsa', e, n), 'ssh-rsa', 'sha1');
    expect([opensshAccepts(signature), (await check(signature)).status]).toEqual([false, 'invalid']);
  });

  it('gives a key one fingerprint however it is spelled, so that it cannot dodge a revocation', async () => {
    const { signer } = await check(signed(strings('ssh-rsa', e, n), 'rsa-sha2-256', 'sha256'));
    const zeros = Buffer.concat([Buffer.alloc(3), n]);
    for (const key of [strings('ssh-rsa', e, zeros), strings('ssh-rsa\0', e, n), strings('rsa-sha2-512', e, n)]) {
      const signature = signed(key, 'rsa-sha2-512', 'sha512');
      expect(opensshAccepts(signature)).toBe(true);
      expect((await check(signature)).signer).toEqual(signer);
    }
  });

  it('refuses the exponent 1, for which anyone can sign', async () => {
    const result = await check(signed(strings('ssh-rsa', [1], n), 'rsa-sha2-512', 'sha512'));
    expect(result.detail).toContain('degenerate');
  });
});

describe.each([
  ['ed25519', false],
  ['ecdsa', false],
  ['ecdsa', true],
])('a FIDO token (%s, WebAuthn: %s)', (scheme, webauthn) => {
  const token = ssh.softwareToken(scheme);

  it.each([
    [0, false, false],
    [1, true, false],
    [4, false, true],
    [5, true, true],
  ])('with flags %i reports touch %s and PIN %s', async (flags, touch, pin) => {
    const signature = token.sign({ flags, webauthn });
    expect(opensshAccepts(signature)).toBe(true);
    expect(await check(signature)).toMatchObject({ fido: { touch, pin }, signer: { family: `${scheme}-sk` } });
    expect((await check(signature, 'other')).reason).toBe('bad-signature');
  });

  it('cannot be made to claim a PIN afterwards', async () => {
    const signature = token.sign({ flags: 1, claimedFlags: 5, webauthn });
    expect([opensshAccepts(signature), (await check(signature)).reason]).toEqual([false, 'bad-signature']);
  });
});

describe('certificates', () => {
  it("reports the plain key's fingerprint, and a weak issuance", async () => {
    const authority = sshKey('ca', { type: 'rsa', bits: 2048 });
    const strong = await check(sshSign(certified(alice, authority)));
    expect(strong).toMatchObject({ weakness: null, signer: { fingerprint: alice.fingerprint, claims: [alice.email] } });
    const weak = await check(sshSign(certified(alice, authority, ['-n', 'alice', '-t', 'ssh-rsa'])));
    expect(weak.weakness).toContain('SHA-1');
    expect(weak.signer.id).not.toBe(strong.signer.id);
  });

  it('refuses one whose principal was changed', async () => {
    const blob = dearmor(sshSign(certified(alice, sshKey('ca'))));
    blob.write('admin', blob.indexOf('alice@'));
    expect(opensshAccepts(armor(blob))).toBe(false);
    expect(await check(armor(blob))).toMatchObject({ status: 'invalid', detail: expect.stringContaining('authority') });
  });
});

describe('the envelope', () => {
  const signature = sshSign(alice);

  it('belongs to one namespace', async () => {
    const forFiles = sshSign(alice, { namespace: 'file' });
    expect(await check(forFiles)).toMatchObject({ status: 'invalid', detail: expect.stringContaining('"file"') });
    expect((await check(forFiles, ssh.PAYLOAD, 'file')).status).toBe('good');
  });

  it.each([
    ['no final line feed', (text) => text.trimEnd()],
    ['text after it', (text) => `${text}more\n`],
    ['blanks in the base64', (text) => text.replace('U1NI', 'U1 \tNI')],
    ['text after the first line', (text) => text.replace('-\n', '- \n')],
    ['no last line', (text) => text.replace(/-----END.*/, '')],
    ['an indented last line', (text) => text.replace('-----END', ' -----END')],
    ['a stray character', (text) => text.replace('U1NI', 'U1*NI')],
    ['extra padding', (text) => text.replace('\n-----END', '=\n-----END')],
    ['bytes after the signature', (text) => armor(Buffer.concat([dearmor(text), Buffer.of(0)]))],
  ])('with %s is read as OpenSSH reads it', async (_, change) => {
    expect((await check(change(signature))).status === 'good').toBe(opensshAccepts(change(signature)));
  });

  it('agrees with OpenSSH when any byte changes', async () => {
    const samples = [
      signature,
      sshSign(certified(alice, sshKey('ca'))),
      ssh.softwareToken('ecdsa').sign({ webauthn: true }),
    ];
    const change = fc.tuple(fc.constantFrom(...samples), fc.nat(), fc.integer({ min: 1, max: 255 }));
    await fc.assert(
      fc.asyncProperty(fc.noBias(change), async ([sample, at, mask]) => {
        const blob = dearmor(sample);
        blob[at % blob.length] ^= mask;
        expect((await check(armor(blob))).status === 'good').toBe(opensshAccepts(armor(blob)));
      }),
      { numRuns: 120 },
    );
  });

  it('is malformed wherever it is cut', async () => {
    const blob = dearmor(signature);
    for (let length = 0; length < blob.length; length++) {
      expect((await check(armor(blob.subarray(0, length)))).reason).toBe('malformed');
    }
  });
});

it('hashes alike where WebAssembly is refused', async () => {
  const usual = await loadHashes();
  const refuse = vi.spyOn(WebAssembly, 'instantiate').mockRejectedValue(new Error('refused by policy'));
  vi.resetModules();
  const plain = await (await import('../../../src/signatures/crypto/hashes.ts')).loadHashes();
  expect(refuse).toHaveBeenCalled();
  refuse.mockRestore();
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 40_000, size: 'max' }), (data) => {
      for (const name of ['sha256', 'sha512']) expect(plain[name](data)).toEqual(usual[name](data));
    }),
    { numRuns: 10 },
  );
});
