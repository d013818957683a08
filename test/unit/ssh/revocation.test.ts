import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { profileFrom } from '../../../src/audit/inputs.ts';
import ssh from '../../../src/signatures/ssh/index.ts';
import { readKrl, revokesSerial } from '../../../src/signatures/ssh/krl.ts';
import { readKeyFile } from '../../../src/trust/keys/read-key-file.ts';
import { sshKey } from '../../fixtures/git.ts';
import * as fixtures from '../../fixtures/ssh.ts';

const { bytes, certified, check, contextAt, saved, sshKeygenSucceeds, sshKrl, sshSign, strings, uint64 } = fixtures;
const [alice, bob, authority, other] = ['alice', 'bob', 'authority', 'other'].map((name) => sshKey(name));
const HUGE = 2n ** 63n + 1n;
const issue = (key, issuer, serial, id) => certified(key, issuer, ['-n', key.email, '-z', String(serial)], id);
const signers = {
  alice,
  bob,
  five: issue(alice, authority, 5, 'laptop'),
  six: issue(bob, authority, 6, 'desk'),
  zero: issue(bob, authority, 0, 'none'),
  huge: issue(bob, authority, HUGE, 'huge'),
  foreign: issue(bob, other, 5, 'laptop'),
};
const signatures = Object.fromEntries(Object.entries(signers).map(([name, signer]) => [name, sshSign(signer)]));

async function revokedBy(content) {
  const { items, problems } = await readKeyFile(bytes(content));
  expect(problems).toEqual([]);
  const keyring = await ssh.createKeyring({ trusted: [], known: [], revoked: items });
  const names = [];
  for (const name in signers) if (keyring.revocation(await check(signatures[name]), contextAt())) names.push(name);
  return names;
}

describe('a KRL', () => {
  it.each([
    ['a key', [`key: ${alice.publicKey}`], null, ['alice', 'five']],
    ['a SHA-1 hash', [`sha1: ${alice.publicKey}`], null, ['alice', 'five']],
    ['a SHA-256 hash', [`hash: ${alice.fingerprint}`], null, ['alice', 'five']],
    ['an authority', [`sha1: ${authority.publicKey}`], null, ['five', 'six', 'zero', 'huge']],
    ['a list of serials', ['serial: 5', 'serial: 90000'], authority, ['five']],
    ['a range', ['serial: 6-100000'], authority, ['six']],
    ['a bitmap', [1, 3, 6, 8, 11, 13].map((serial) => `serial: ${serial}`), authority, ['six']],
    ['a 64-bit serial', [`serial: ${HUGE}`], authority, ['huge']],
    ['the serial beside it', [`serial: ${HUGE - 1n}`], authority, []],
    ['a key id', ['id: laptop'], authority, ['five']],
    ['a key id of any authority', ['id: laptop'], 'any', ['five', 'foreign']],
    ['nothing', [], null, []],
  ])('that names %s revokes what ssh-keygen -Q says', async (_, lines, issuer, expected) => {
    const krl = sshKrl(lines, issuer);
    const passes = (name) => sshKeygenSucceeds(['-Q', '-f', saved(krl), saved(signers[name].publicKey)], '');
    expect(Object.keys(signers).filter((name) => !passes(name))).toEqual(expected);
    expect(await revokedBy(krl)).toEqual(expected);
  });

  it('holds exactly the serials that it was made from', () => {
    const span = fc.tuple(fc.integer({ min: 1, max: 600 }), fc.constantFrom(0, 0, 0, 2, 200));
    fc.assert(
      fc.property(fc.array(span, { minLength: 1, maxLength: 25, size: 'max' }), (spans) => {
        const lines = spans.map(([first, more]) => `serial: ${first}${more ? `-${first + more}` : ''}`);
        const [revoked] = readKrl(bytes(sshKrl(lines, authority))).certificates;
        const serials = Array.from({ length: 820 }, (_, serial) => serial);
        expect(serials.filter((serial) => revokesSerial(revoked, BigInt(serial)))).toEqual(
          serials.filter((serial) => spans.some(([first, more]) => first <= serial && serial <= first + more)),
        );
      }),
      { numRuns: 40 },
    );
  });

  const base = sshKrl([`key: ${alice.publicKey}`]);
  const section = (type, ...parts) => Buffer.concat([Buffer.of(type), strings(Buffer.concat(parts))]);
  const extension = (type, critical) => section(type, strings('x@example.com'), Buffer.of(critical), strings(''));
  const forCertificates = (part) => section(1, strings('', ''), part);

  it('may hold a signature and extensions that are not critical', async () => {
    const extras = [extension(255, 0), forCertificates(extension(0x39, 0)), Buffer.of(4), strings('key', 'signature')];
    expect(await revokedBy(Buffer.concat([base, ...extras]))).toEqual(['alice', 'five']);
  });

  it.each([
    ['a critical extension', extension(255, 1), 'x@example.com'],
    ['a critical extension for certificates', forCertificates(extension(0x39, 1)), 'x@example.com'],
    ['an unknown section', section(9), 'type 9'],
    ['a short hash', section(5, strings('abc')), 'wrong length'],
    ['a backward range', forCertificates(section(0x21, uint64(9), uint64(3))), 'backwards'],
    ['half a section', Buffer.of(2, 0, 0), 'cut short'],
  ])('with %s is refused whole', async (_, extra, cause) => {
    expect(await readKeyFile(bytes(Buffer.concat([base, extra])))).toEqual({
      items: [],
      problems: [{ kind: 'unreadable', line: null, message: expect.stringContaining(cause) }],
    });
  });

  it('is read whole or refused, whatever is changed', async () => {
    const krl = sshKrl(['serial: 1', 'serial: 3', 'serial: 900-9000', 'id: a', `sha1: ${bob.publicKey}`], authority);
    await fc.assert(
      fc.asyncProperty(fc.nat(krl.length - 1), fc.nat(255), async (at, value) => {
        const { items, problems } = await readKeyFile(bytes(krl).with(at, value));
        expect(items.length + problems.length).toBe(1);
      }),
      { numRuns: 500 },
    );
  });
});

describe('a plain list', () => {
  it.each([
    ['a key', alice, ['alice', 'five']],
    ['a certificate', signers.five, ['alice', 'five']],
    ['an authority', other, ['foreign']],
  ])('that names %s revokes what ssh-keygen -Y verify says', async (_, { publicKey }, expected) => {
    const list = `# gone\n${publicKey}\n`;
    const allowed = saved(
      Object.values(signers)
        .map((signer) => `* ${signer.publicKey}\n`)
        .join(''),
    );
    const verify = ['-Y', 'verify', '-n', 'git', '-I', 'x', '-f', allowed, '-r', saved(list), '-s'];
    expect(Object.keys(signers).filter((name) => !sshKeygenSucceeds([...verify, saved(signatures[name])]))).toEqual(
      expected,
    );
    expect(await revokedBy(list)).toEqual(expected);
  });

  it.each([bob.publicKey.slice(0, 50), 'serial: 5', 'bob', `${other.publicKey} x${bob.publicKey}`])(
    'is never read in part without a word: %s',
    async (line) => {
      const { problems } = await readKeyFile(bytes(`${alice.publicKey}\n${line}\n`));
      expect(problems).toMatchObject([{ kind: 'unreadable', line: 2 }]);
    },
  );

  it('stops the audit if it holds a bare fingerprint', async () => {
    const revoked = [{ name: 'revoked', bytes: bytes(`${alice.publicKey}\n${bob.fingerprint}\n`) }];
    await expect(profileFrom({ origin: 'auditor', revoked })).rejects.toThrow('only refers to a key');
  });
});
