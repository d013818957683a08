import { describe, expect, test } from 'vitest';
import { START_TIME } from '../../fixtures/git.ts';
import { DAY, x509Authority, x509Crl, x509Signer } from '../../fixtures/x509.ts';
import { assemble, judge, madeUpIssuer, opensslAccepts, opensslSign, reshaped } from './support.ts';

const root = x509Authority();
const middle = x509Authority('Middle', { issuer: root });
const ada = x509Signer('ada', { issuer: middle });
const signer = (options) => x509Signer('ada', { issuer: middle, key: ada.key, ...options });
const signature = opensslSign(ada);
const trusted = [root];

describe('time', () => {
  const brief = signer({ from: START_TIME, until: START_TIME + 600 });

  test.each([
    [0, 0, 'trusted'],
    [600, 0, 'trusted'],
    [601, 0, 'outside-validity'],
    [-1, -5, 'outside-validity'],
    [5, -DAY, 'trusted'],
    [5, 6, 'outside-validity'],
    [null, 300, 'trusted'],
    [null, DAY, 'outside-validity'],
  ])('a ten-minute certificate, signed at %s and committed at %s', async (signed, committed, verdict) => {
    const der = assemble(brief, { time: signed === null ? null : START_TIME + signed, enclose: [middle] });
    expect((await judge(der, { trusted, time: START_TIME + committed })).verdict).toBe(verdict);
  });

  test('the root must have been valid too', async () => {
    const lapsed = x509Authority('Lapsed', { until: START_TIME - 1 });
    const der = opensslSign(signer({ issuer: lapsed }));
    expect(opensslAccepts(der, { roots: [lapsed] })).toBe(false);
    expect((await judge(der, { trusted: [lapsed] })).detail).toContain('“Lapsed” expired');
  });

  test('dates after 2049 are read', async () => {
    const lasting = x509Signer('ada', { until: Date.UTC(2060, 0, 1) / 1000 });
    const at = async (year) =>
      (await judge(opensslSign(lasting), { trusted: [lasting], time: Date.UTC(year, 5) / 1000 })).verdict;
    expect([await at(2059), await at(2060)]).toEqual(['trusted', 'outside-validity']);
  });
});

describe('identity and usage', () => {
  const subject = '/CN=ada/emailAddress=old@example.com';
  const many = opensslSign(
    signer({ subject, extensions: { subjectAltName: 'email:ada@example.com,email:kay@example.org' } }),
  );

  test.each([
    ['kay@example.org', 'trusted'],
    ['Ada@Example.COM', 'trusted'],
    ['old@example.com', 'trusted'],
    ['\u212aay@example.org', 'identity-mismatch'],
    ['ada@example.com.example.org', 'identity-mismatch'],
    ['', 'identity-mismatch'],
  ])('the committer %j', async (email, verdict) => {
    expect((await judge(many, { trusted, email })).verdict).toBe(verdict);
  });

  test('a common name is no email', async () => {
    const der = opensslSign(signer({ subject: '/CN=ada@example.com', extensions: { subjectAltName: null } }));
    expect((await judge(der, { trusted })).verdict).toBe('identity-mismatch');
  });

  test.each([
    [{ keyUsage: null, extendedKeyUsage: null }, 'trusted'],
    [{ keyUsage: 'nonRepudiation' }, 'trusted'],
    [{ keyUsage: 'keyAgreement' }, 'not-for-signing'],
    [{ extendedKeyUsage: 'codeSigning' }, 'trusted'],
    [{ extendedKeyUsage: 'anyExtendedKeyUsage' }, 'trusted'],
    [{ extendedKeyUsage: 'serverAuth,clientAuth' }, 'not-for-signing'],
    [{ '1.2.3.4': 'critical,ASN1:NULL' }, 'not-listed'],
    [{ extendedKeyUsage: null, '2.5.29.37': 'DER:0500' }, 'malformed'],
  ])('a certificate with %j', async (extensions, verdict) => {
    expect((await judge(opensslSign(signer({ extensions })), { trusted })).verdict).toBe(verdict);
  });

  test('of several faults the most telling is the reason, and each has its line', async () => {
    const faulty = signer({ extensions: { keyUsage: 'keyAgreement' } });
    const der = opensslSign(faulty);
    const email = 'bob@example.com';
    const all = await judge(der, { revoked: [x509Crl(middle, [faulty])], time: 0, email });
    const fewer = await Promise.all([{ time: 0, email }, { email }, {}].map((given) => judge(der, given)));
    const reasons = [all, ...fewer].map(({ verdict }) => verdict);
    expect(reasons).toEqual(['revoked', 'outside-validity', 'identity-mismatch', 'not-for-signing']);
    expect(all.lines.filter(({ outcome }) => outcome === 'failed')).toHaveLength(5);
  });
});

describe('revocation', () => {
  const crls = { ada: x509Crl(middle, [ada]), middle: x509Crl(root, [middle]) };
  const clean = [x509Crl(root), x509Crl(middle, [signer({})])];

  test.each([
    ['the signer', { trusted, revoked: [crls.ada] }],
    ['the intermediate', { trusted, revoked: [crls.middle] }],
    ['the signer, beside a list without it', { trusted, revoked: [...clean, crls.ada] }],
    ['a signer who is trusted directly', { trusted: [ada], revoked: [crls.ada] }],
    ['the issuer of a signer who is trusted directly', { trusted: [ada], known: [root], revoked: [crls.middle] }],
    ['an intermediate that is trusted directly', { trusted: [root, middle], revoked: [crls.middle] }],
    ['the signer, on a list given as trusted', { trusted: [root, crls.ada] }],
    [
      'the signer, a year after the signature',
      { trusted, revoked: [x509Crl(middle, [ada], { at: START_TIME + 365 * DAY })] },
    ],
    [
      'the signer, on a list with a hash that we lack',
      { trusted, revoked: [x509Crl(middle, [ada], { hash: 'sha224' })] },
    ],
    ["the signer's certificate, given by itself", { trusted, revoked: [ada] }],
    ["the root's certificate, above a trusted intermediate", { trusted: [middle], revoked: [root] }],
  ])('of %s', async (_, keys) => {
    expect(await judge(signature, keys)).toMatchObject({ verdict: 'revoked', revocation: { reason: 'revoked' } });
  });

  test('OpenSSL agrees on which lists revoke', async () => {
    for (const revoked of [clean, [clean[0], crls.ada], [crls.middle, clean[1]]]) {
      const accepted = opensslAccepts(signature, { roots: [root, ...revoked], flags: ['-crl_check_all'] });
      expect((await judge(signature, { trusted, revoked })).verdict).toBe(accepted ? 'trusted' : 'revoked');
      expect(accepted).toBe(revoked === clean);
    }
  });

  test('a list that the issuer did not sign revokes nothing and clears nothing', async () => {
    const revoked = [x509Crl(x509Authority('Middle'), [ada]), x509Crl(root, [ada])];
    const { verdict, line } = await judge(signature, { trusted, revoked });
    expect(verdict).toBe('trusted');
    expect(line('Not revoked')).toMatchObject({ outcome: 'unchecked', detail: expect.stringContaining('another key') });
  });

  test('leaving out the issuer does not escape its list', async () => {
    const bare = opensslSign(ada, ['-noattr'], []);
    expect((await judge(bare, { trusted: [ada], revoked: [crls.ada] })).verdict).toBe('revoked');
  });

  test('nor does enclosing a made-up issuer whose key fits the certificate', async () => {
    const der = opensslSign(ada, ['-noattr'], [madeUpIssuer(ada)]);
    expect((await judge(der, {})).line('Issued by').detail).toContain('CN=Middle');
    expect((await judge(der, { trusted: [ada], revoked: [crls.ada] })).verdict).toBe('revoked');
  });

  test("altering a revoked certificate's bytes does not escape", async () => {
    const der = opensslSign(reshaped(ada));
    expect((await judge(der, { trusted })).verdict).toBe('trusted');
    expect((await judge(der, { trusted, revoked: [ada] })).verdict).toBe('revoked');
    expect((await judge(der, { trusted, revoked: [crls.ada] })).verdict).toBe('revoked');
  });

  test('an intermediate that was issued anew gives a path again', async () => {
    const anew = x509Authority('Middle', { issuer: root, key: middle.key });
    const judged = await judge(signature, { trusted, known: [anew], revoked: [crls.middle] });
    expect(judged).toMatchObject({ verdict: 'trusted', revocation: null });
  });

  test('a long list is read to its end, and a serial with its high bit set is found', async () => {
    const high = signer({ serial: 'F00D' });
    const others = Array.from({ length: 2000 }, (_, at) => ({ serial: (0x2000 + at).toString(16).toUpperCase() }));
    const revoked = [x509Crl(middle, [...others, high])];
    expect((await judge(opensslSign(high), { trusted, revoked })).verdict).toBe('revoked');
  });

  const part = ['issuingDistributionPoint=critical,@part', '[part]', 'onlysomereasons=keyCompromise'];
  test.each([
    ['no list', [], 'unchecked'],
    ['a list for the signer alone', [clean[1]], 'unchecked'],
    [
      'a list that was out of date',
      [clean[0], x509Crl(middle, [], { at: START_TIME - 9 * DAY, next: START_TIME - DAY })],
      'unchecked',
    ],
    ['a part of a list', [clean[0], x509Crl(middle, [], { extensions: part })], 'unchecked'],
    ['a list for each certificate', clean, 'passed'],
  ])('with %s it says whether it was checked', async (_, revoked, outcome) => {
    const { verdict, line } = await judge(signature, { trusted, revoked });
    expect([verdict, line('Not revoked').outcome]).toEqual(['trusted', outcome]);
    expect(line('Not revoked').detail.startsWith('Revocation not checked')).toBe(outcome === 'unchecked');
  });
});

describe('the explanation', () => {
  test('has each check, the self-claimed time and the path', async () => {
    const { lines, line } = await judge(signature, { trusted });
    expect(lines.filter(({ outcome }) => outcome === 'passed')).toHaveLength(5);
    expect(line('Signing time').detail).toMatch(/^2025-01-01 00:00:00 UTC.*has no time.*self-claimed/);
    const path = lines.slice(-3).map(({ detail }) => detail.split(' ').at(-1));
    expect(path).toEqual([ada, middle, root].map(({ fingerprint }) => fingerprint));
    expect(line('OIDC issuer')).toBeUndefined();
  });

  test.each([
    ['1.3.6.1.4.1.57264.1.1', `DER:${Buffer.from('https://login.example.com').toString('hex')}`],
    ['1.3.6.1.4.1.57264.1.8', 'ASN1:UTF8String:https://login.example.com'],
  ])("has Sigstore's identity and the issuer in %s", async (id, value) => {
    const extensions = {
      [id]: value,
      subjectAltName: 'critical,email:ada@example.com',
      extendedKeyUsage: 'codeSigning',
    };
    const { verdict, line } = await judge(opensslSign(signer({ subject: '/', extensions })), { trusted });
    expect(verdict).toBe('trusted');
    expect(line('Sigstore identity').detail).toBe('ada@example.com');
    expect(line('OIDC issuer').detail).toBe('https://login.example.com');
    expect(line('Transparency log').outcome).toBe('unchecked');
  });
});
