import { describe, expect, test } from 'vitest';
import { START_TIME } from '../../fixtures/git.ts';
import { DAY, gpg, KEY_TIME, pgpKey } from '../../fixtures/openpgp.ts';
import {
  armorSignature,
  binding,
  bytes,
  craft,
  examine,
  keyFile,
  packetsOf,
  PAYLOAD,
  secretsOf,
  signaturePacket,
  verdictOf,
} from './helpers.ts';

const day = (number) => START_TIME + number * DAY;
const signedOn = (signer, number) => signer.sign(PAYLOAD, { time: day(number) });
const verdicts = (signatures, given) => Promise.all(signatures.map((signature) => verdictOf(signature, given)));
const [TRUSTED, REVOKED, OUTSIDE] = ['trusted', 'untrusted/revoked', 'untrusted/outside-validity'];
const [NOT_LISTED, NOT_FOR_SIGNING] = ['untrusted/not-listed', 'untrusted/not-for-signing'];

describe('subkeys', () => {
  const key = pgpKey('owner');
  const bare = packetsOf(key.binary());
  const subkey = key.addSubkey();
  const signature = signedOn(subkey, 0);

  test('trust in the primary key extends to a subkey, and the primary key is credited', async () => {
    const { check, ruling } = await examine(signature, { trusted: [key.armored()], email: 'OWNER@example.com' });
    expect(check.signer.fingerprint).toBe(key.fingerprint);
    expect(ruling.grant).toMatchObject({ entry: key.fingerprint, identities: [key.userId], emailMatches: true });
    expect((await examine(signature, { trusted: [key.armored()] })).ruling.grant.emailMatches).toBe(false);
    expect(await verdictOf(signature, { known: [key.armored()] })).toBe(NOT_LISTED);
  });

  test.each([
    ['a whole binding', {}, TRUSTED],
    ['no key flags', { keyFlags: null }, TRUSTED],
    ['no back-signature', { backSigned: false }, NOT_FOR_SIGNING],
    ['flags for authentication only', { keyFlags: [0x20] }, NOT_FOR_SIGNING],
    [
      'a critical notation',
      { rawNotations: [{ name: 'a@example.com', value: bytes('x'), critical: true }] },
      NOT_LISTED,
    ],
  ])('with %s', async (_, fields, expected) => {
    const [primary, sub] = await secretsOf(key);
    const file = keyFile([...bare, ...(await binding(primary, sub, fields))]);
    expect(await verdictOf(signature, { trusted: [file] })).toBe(expected);
  });

  test("a subkey pasted under someone else's key gains nothing", async () => {
    const victim = pgpKey('victim');
    const file = keyFile([...packetsOf(victim.binary()), ...packetsOf(key.binary()).slice(bare.length)]);
    const { check, verdict } = await examine(signature, { trusted: [file] });
    expect([verdict, check.signer.fingerprint]).toEqual([NOT_LISTED, subkey.fingerprint]);
  });

  test('a primary key needs a self-signature, and flags, if it has any, that allow signing', async () => {
    const [primary] = await secretsOf(key);
    const latin1 = Buffer.from('J\xf6rg <joerg@example.com>', 'latin1');
    const certified = async (keyFlags) => {
      const certification = await craft(primary, 0x13, { key: primary, userID: { write: () => latin1 } }, { keyFlags });
      return keyFile([bare[0], { tag: 13, body: latin1 }, signaturePacket(certification)]);
    };
    const own = signedOn(key, 0);
    expect(await verdictOf(own, { trusted: [await certified(null)] })).toBe(TRUSTED);
    expect(await verdictOf(own, { trusted: [await certified([1])] })).toBe(NOT_FOR_SIGNING);
    expect(await verdictOf(own, { trusted: [keyFile(bare.slice(0, 2))] })).toBe(NOT_FOR_SIGNING);
  });

  test('only user IDs that the key signed and kept are its identities', async () => {
    const named = pgpKey('named');
    gpg(['--quick-add-uid', named.fingerprint, 'old@example.com']);
    gpg(['--quick-revoke-uid', named.fingerprint, 'old@example.com'], { time: day(-1) });
    const file = keyFile([...packetsOf(named.binary()), { tag: 13, body: bytes('boss@example.com') }]);
    expect((await examine(signedOn(named, 0), { trusted: [file] })).ruling.grant.identities).toEqual([named.userId]);
  });
});

describe('expiry', () => {
  test('goes by the time of the signature, and an extension leaves no gap, in any order of copies', async () => {
    const key = pgpKey('expiring', { expires: day(10) });
    const old = key.armored();
    key.setExpiry(day(100), day(30));
    const signatures = [signedOn(key, 5), signedOn(key, 20), signedOn(key, 40)];
    expect(await verdicts(signatures, { trusted: [old] })).toEqual([TRUSTED, OUTSIDE, OUTSIDE]);
    for (const trusted of [[key.armored()], [old, key.armored()], [key.armored(), old]]) {
      expect(await verdicts(signatures, { trusted })).toEqual([TRUSTED, TRUSTED, TRUSTED]);
    }
    expect(await verdicts(signatures, { known: [old] })).toEqual([NOT_LISTED, OUTSIDE, OUTSIDE]);
    expect(await verdictOf(signatures[2], { trusted: [old], learned: [key.armored()] })).toBe(OUTSIDE);
    expect((await examine(signatures[0], { trusted: [old] })).explain()).toContainEqual({
      label: 'Key validity',
      outcome: 'passed',
      detail: expect.stringContaining('expired since'),
    });
  });

  test('a subkey ends with its own expiry or its primary key’s, and an old copy does not undo that', async () => {
    const key = pgpKey('shortened');
    const subkey = key.addSubkey();
    const signatures = [5, 15, 25].map((number) => signedOn(subkey, number));
    const old = key.armored();
    key.setExpiry(day(20), day(1));
    expect(await verdicts(signatures, { trusted: [key.armored(), old] })).toEqual([TRUSTED, TRUSTED, OUTSIDE]);
    subkey.setExpiry(day(10), day(1));
    expect(await verdicts(signatures, { trusted: [old, key.armored()] })).toEqual([TRUSTED, OUTSIDE, OUTSIDE]);
  });

  test('a signature cannot be older than its key, or have expired before its commit', async () => {
    const key = pgpKey('timely');
    const trusted = [key.armored()];
    const early = await craft((await secretsOf(key))[0], 0, PAYLOAD, { time: KEY_TIME - 1 });
    expect(await verdictOf(armorSignature(early.write()), { trusted })).toBe(OUTSIDE);
    const forOneDay = (number) => key.sign(PAYLOAD, { time: day(number), options: ['--default-sig-expire', '1d'] });
    expect(await verdictOf(forOneDay(-2), { trusted })).toBe(OUTSIDE);
    const { verdict, explain } = await examine(forOneDay(0), { trusted });
    expect(verdict).toBe(TRUSTED);
    expect(explain().find(({ label }) => label === 'Signature expiry').detail).toContain('has expired since');
  });
});

describe('revocation', () => {
  const REASONS = [
    ['superseded', TRUSTED],
    ['retired', TRUSTED],
    ['compromised', REVOKED],
    ['none', REVOKED],
  ];

  test.each(REASONS)(
    'of a primary key as %s reaches its subkeys, from wherever the auditor has it',
    async (reason, before) => {
      const key = pgpKey(`primary-${reason}`);
      const subkey = key.addSubkey();
      const signatures = [signedOn(key, 5), signedOn(subkey, 5), signedOn(key, 10), signedOn(subkey, 15)];
      const [old, certificate] = [key.armored(), key.revocation(reason, day(10))];
      key.revoke(reason, day(10));
      for (const given of [
        { trusted: [key.armored()] },
        { trusted: [old, key.armored()] },
        { trusted: [key.armored(), old] },
        { trusted: [old], known: [key.armored()] },
        { trusted: [old], revoked: [certificate] },
        { trusted: [old + certificate] },
      ]) {
        expect(await verdicts(signatures, given)).toEqual([before, before, REVOKED, REVOKED]);
      }
    },
  );

  test.each(REASONS)('of a subkey as %s leaves the rest alone', async (reason, before) => {
    const key = pgpKey(`subkey-${reason}`);
    const [subkey, other] = [key.addSubkey(), key.addSubkey()];
    const signatures = [signedOn(subkey, 5), signedOn(subkey, 15), signedOn(other, 15), signedOn(key, 15)];
    subkey.revoke(reason, day(10));
    expect(await verdicts(signatures, { trusted: [key.armored()] })).toEqual([before, REVOKED, TRUSTED, TRUSTED]);
  });

  const key = pgpKey('target');
  const bare = key.armored();
  const subkey = key.addSubkey();
  const signatures = [signedOn(key, 0), signedOn(subkey, 0)];
  const other = pgpKey('other');

  test('a whole key among the revoked is revoked outright, with subkeys that this copy lacks', async () => {
    expect(await verdicts(signatures, { trusted: [key.armored()], revoked: [bare] })).toEqual([REVOKED, REVOKED]);
    expect(await verdicts(signatures, { learned: [key.armored()], revoked: [bare] })).toEqual([REVOKED, REVOKED]);
  });

  test('a lone certificate bites on a key that only the repository supplies', async () => {
    const learned = [key.armored()];
    expect(await verdicts(signatures, { learned, revoked: [key.storedRevocation()] })).toEqual([REVOKED, REVOKED]);
    expect(await verdicts(signatures, { learned, revoked: [other.storedRevocation()] })).toEqual([
      NOT_LISTED,
      NOT_LISTED,
    ]);
  });

  test('a lone revocation of a subkey counts', async () => {
    const [primary, bind] = await secretsOf(key);
    const revoked = [keyFile([signaturePacket(await craft(primary, 0x28, { key: primary, bind }))])];
    expect(await verdicts(signatures, { trusted: [key.armored()], revoked })).toEqual([TRUSTED, REVOKED]);
    expect(await verdicts(signatures, { learned: [key.armored()], revoked })).toEqual([NOT_LISTED, REVOKED]);
  });

  test('a revocation of a subkey counts under another subkey, where joining files puts it', async () => {
    const owner = pgpKey('joined');
    const subkeys = [owner.addSubkey(), owner.addSubkey()];
    const [signed, old] = [subkeys.map((subkey) => signedOn(subkey, 5)), packetsOf(owner.binary())];
    subkeys[0].revoke('compromised', day(10));
    const revocation = packetsOf(owner.binary()).find(({ tag, body }) => tag === 2 && body[1] === 0x28);
    expect(await verdicts(signed, { trusted: [keyFile([...old, revocation])] })).toEqual([REVOKED, TRUSTED]);
  });

  test('a revocation with the bare key in front keeps its reason', async () => {
    const [primary] = await secretsOf(key);
    const soft = await craft(
      primary,
      0x20,
      { key: primary },
      { time: day(9), reasonForRevocationFlag: 1, reasonForRevocationString: '' },
    );
    const revoked = [keyFile([packetsOf(key.binary())[0], signaturePacket(soft)])];
    expect(await verdicts([signatures[0], signedOn(key, 10)], { trusted: [bare], revoked })).toEqual([
      TRUSTED,
      REVOKED,
    ]);
  });

  test('a revocation by anyone else is ignored, whomever it names as its issuer', async () => {
    const [[primary], [stranger]] = [await secretsOf(key), await secretsOf(other)];
    const impostor = Object.assign(Object.create(stranger), { fingerprint: primary.fingerprint, keyID: primary.keyID });
    for (const signer of [stranger, impostor]) {
      const forged = signaturePacket(await craft(signer, 0x20, { key: primary }));
      const given = { trusted: [keyFile(packetsOf(key.binary()).toSpliced(1, 0, forged)), other.armored()] };
      expect(await verdicts(signatures, { ...given, revoked: [keyFile([forged])] })).toEqual([TRUSTED, TRUSTED]);
    }
  });

  test('a revoker that the key has named may revoke it', async () => {
    const ward = pgpKey('ward');
    ward.edit(['addrevoker', other.fingerprint, 'y'], day(-1));
    const trusted = [ward.armored()];
    const revocation = gpg(['--armor', '--desig-revoke', ward.fingerprint], {
      time: day(1),
      answers: ['y', 1, '', 'y'],
    });
    const known = [other.armored(), revocation.toString()];
    expect(await verdictOf(signedOn(ward, 0), { trusted })).toBe(TRUSTED);
    expect(await verdictOf(signedOn(ward, 0), { trusted, known })).toBe(REVOKED);
  });

  describe('a hostile certificate', () => {
    /** With a back-signature it is the work of a thief who holds the subkey; without, of anybody. */
    async function adopting(backSigned) {
      const [[thief], [, stolen]] = [await secretsOf(other), await secretsOf(key)];
      return keyFile([...packetsOf(other.binary()), ...(await binding(thief, stolen, { backSigned }))]);
    }

    test('cannot shake off a revocation or a forge label', async () => {
      const learned = [await adopting(true)];
      const revoked = [key.storedRevocation()];
      expect(await verdictOf(signatures[1], { learned, revoked: [key.armored()] })).toBe(REVOKED);
      expect(await verdictOf(signatures[1], { learned: [...learned, key.armored()], revoked })).toBe(REVOKED);
      expect(await verdictOf(signatures[1], { trusted: learned, known: [key.armored()], revoked })).toBe(REVOKED);
      expect(await verdictOf(signatures[1], { trusted: learned, forge: [key.armored()] })).toBe(TRUSTED);
      expect((await examine(signatures[1], { known: learned, forge: [key.armored()] })).ruling.forge).toBe('Forge');
    });

    test("gains nothing from the auditor's trust in a copy that lacks the subkey", async () => {
      expect(await verdictOf(signatures[1], { trusted: [other.armored()], learned: [await adopting(true)] })).toBe(
        NOT_LISTED,
      );
    });

    test('cannot take the credit for a signature, or take a key down with it', async () => {
      const claiming = await adopting(false);
      for (const given of [
        { learned: [claiming, key.armored()] },
        { known: [key.armored()], learned: [await adopting(true)] },
      ]) {
        expect((await examine(signatures[1], given)).check.signer.fingerprint).toBe(key.fingerprint);
      }
      expect(await verdictOf(signatures[1], { trusted: [key.armored()], revoked: [claiming] })).toBe(TRUSTED);
    });
  });
});
