import { describe, expect, test } from 'vitest';
import { START_TIME } from '../../fixtures/git.ts';
import { DAY, x509Authority, x509Signer } from '../../fixtures/x509.ts';
import { assemble, judge, opensslAccepts, opensslSign } from './support.ts';

const root = x509Authority();
const middle = x509Authority('Middle', { issuer: root });
const ada = x509Signer('ada', { issuer: middle });
const under = (issuer, options = {}) => x509Signer('ada', { issuer, key: ada.key, ...options });
const between = (extensions, options = {}) => x509Authority('Between', { issuer: root, extensions, ...options });

/** Our verdict, after checking that OpenSSL draws the same line. */
async function verdictOf(signer, trusted = [root], enclose = undefined) {
  const der = opensslSign(signer, ['-noattr'], enclose);
  const { verdict, detail } = await judge(der, { trusted });
  expect(opensslAccepts(der, { roots: trusted }), detail).toBe(verdict === 'trusted');
  return verdict;
}

describe('building a path', () => {
  test.each([root, middle, ada])('$name can be the trusted certificate', async (anchor) => {
    expect(await verdictOf(ada, [anchor])).toBe('trusted');
    const { entry, identities } = await judge(opensslSign(ada), { trusted: [anchor] });
    expect([entry, identities]).toEqual([anchor.fingerprint, [ada.email]]);
  });

  test('a good signature grants nothing by itself, nor does an enclosed or a known root', async () => {
    const der = opensslSign(ada, ['-noattr'], [middle, root]);
    expect((await judge(der, {})).verdict).toBe('not-listed');
    expect((await judge(der, { known: [root] })).detail).toContain('ends at “Example Root”');
  });

  test("an intermediate may be the auditor's", async () => {
    expect(await verdictOf(ada, [root], [])).toBe('not-listed');
    expect((await judge(opensslSign(ada, ['-noattr'], []), { trusted: [root], known: [middle] })).verdict).toBe(
      'trusted',
    );
  });

  test('a root of the same name is another root', async () => {
    expect(await verdictOf(under(x509Authority()))).toBe('not-listed');
    expect((await judge(opensslSign(ada), { trusted: [x509Authority(), root] })).verdict).toBe('trusted');
  });

  test("the leaf is the signer's certificate, wherever a trusted one stands among the enclosed", async () => {
    const der = assemble(x509Signer('ada'), { enclose: [middle, ada] });
    expect((await judge(der, { trusted: [root] })).verdict).toBe('not-listed');
  });

  test('an expired or constrained copy of an intermediate does not hide a good one', async () => {
    const copy = (options) => x509Authority('Middle', { issuer: root, key: middle.key, ...options });
    const bad = [copy({ until: START_TIME - DAY }), copy({ extensions: { basicConstraints: 'CA:FALSE' } })];
    expect((await judge(assemble(ada, { enclose: bad }), { trusted: [root] })).verdict).toBe('outside-validity');
    expect((await judge(assemble(ada, { enclose: [...bad, middle] }), { trusted: [root] })).verdict).toBe('trusted');
  });

  test('a cross-signed root leads on to the trusted one', async () => {
    const elder = x509Authority('Elder');
    const cross = x509Authority(root.name, { issuer: elder, key: root.key });
    expect((await judge(assemble(ada, { enclose: [middle, root, cross] }), { trusted: [elder] })).verdict).toBe(
      'trusted',
    );
  });

  test('authorities that all sign each other end the search', async () => {
    const [a, b] = [x509Authority('A'), x509Authority('B')];
    const enclose = Array.from({ length: 10 }).flatMap(() => [
      x509Authority('A', { issuer: b, key: a.key }),
      x509Authority('B', { issuer: a, key: b.key }),
    ]);
    const der = assemble(under(a), { enclose });
    expect(await judge(der, { trusted: [root] })).toMatchObject({
      verdict: 'not-listed',
      detail: expect.stringContaining('too many'),
    });
    expect((await judge(der, { trusted: [b] })).verdict).toBe('trusted');
  });

  test('a link that cannot be checked is named', async () => {
    const { verdict, detail } = await judge(opensslSign(under(middle, { hash: 'sha224' })), { trusted: [root] });
    expect([verdict, detail]).toEqual(['not-listed', expect.stringContaining('SHA-224')]);
  });

  test('certificates may be issued with RSA-PSS', async () => {
    const authority = between({}, { type: 'rsa' });
    expect(await verdictOf(under(authority, { flags: ['-sigopt', 'rsa_padding_mode:pss'] }))).toBe('trusted');
  });
});

describe('what an issuer must be', () => {
  test.each([
    ['no authority', { basicConstraints: 'CA:FALSE' }, 'not-listed'],
    ['without basic constraints', { basicConstraints: null }, 'not-listed'],
    ['not for certificates', { keyUsage: 'digitalSignature' }, 'not-listed'],
    ['without key usage', { keyUsage: null }, 'trusted'],
    ['with an unknown critical extension', { '1.2.3.4': 'critical,ASN1:NULL' }, 'not-listed'],
    ['with an unknown extension', { '1.2.3.4': 'ASN1:NULL' }, 'trusted'],
    ['with unreadable name constraints', { '2.5.29.30': 'DER:0500' }, 'not-listed'],
    ['only for web servers', { extendedKeyUsage: 'serverAuth' }, 'not-for-signing'],
  ])('one %s', async (_, extensions, verdict) => {
    expect(await verdictOf(under(between(extensions)))).toBe(verdict);
  });

  test('a trusted signer cannot issue certificates', async () => {
    const bob = x509Signer('bob', { extensions: { keyUsage: null } });
    expect(await verdictOf(under(bob), [bob])).toBe('not-listed');
  });

  test('a root from before extensions counts, but such an intermediate does not', async () => {
    const extensions = { basicConstraints: null, keyUsage: null };
    const old = x509Authority('Old', { extensions });
    const plain = { extensions: { authorityKeyIdentifier: 'none' } };
    expect(await verdictOf(under(old, plain), [old])).toBe('trusted');
    expect(await verdictOf(under(between(extensions), plain))).toBe('not-listed');
  });

  test('path length binds, at the trusted certificate too, and does not count a renewal', async () => {
    const last = between({ basicConstraints: 'critical,CA:TRUE,pathlen:0' });
    const deeper = under(x509Authority('Deeper', { issuer: last }));
    expect(await verdictOf(under(last))).toBe('trusted');
    expect(await verdictOf(deeper)).toBe('not-listed');
    expect(await verdictOf(deeper, [last])).toBe('not-listed');
    const renewal = x509Authority('Between', { issuer: last });
    expect(await verdictOf(under(renewal))).toBe('trusted');
  });

  test('a required policy, which is not evaluated, withholds trust', async () => {
    const signer = under(between({ policyConstraints: 'requireExplicitPolicy:0' }));
    expect((await judge(opensslSign(signer), { trusted: [root] })).detail).toContain('requireExplicitPolicy');
  });
});

describe('name constraints', () => {
  const DIRECTORY = 'dirName:unit\n[unit]\nO=Example\n[wanted]';
  test.each([
    ['permitted;email:example.com', {}, true],
    ['permitted;email:EXAMPLE.com', {}, true],
    ['permitted;email:ample.com', {}, false],
    ['permitted;email:.example.com', {}, false],
    ['permitted;email:.com', {}, true],
    ['permitted;email:ada@example.com', {}, true],
    ['permitted;email:bob@example.com', {}, false],
    ['excluded;email:example.com', {}, false],
    ['permitted;email:example.com', { also: 'email:ada@example.org' }, false],
    ['permitted;email:example.com', { subject: '/CN=ada/emailAddress=boss@example.org' }, false],
    ['permitted;DNS:example.org', {}, true],
    ['permitted;DNS:example.org', { also: 'DNS:ci.example.org' }, true],
    ['permitted;DNS:example.org', { also: 'DNS:badexample.org' }, false],
    ['excluded;DNS:example.org', { also: 'DNS:example.org' }, false],
    ['permitted;URI:.example.org', { also: 'URI:https://ci.example.org:8443/job' }, true],
    ['permitted;URI:example.org', { also: 'URI:https://example.com/example.org' }, false],
    ['excluded;URI:example.org', { also: 'URI:urn:example' }, false],
    [`permitted;${DIRECTORY}`, { subject: '/O=EXAMPLE/CN=ada' }, true],
    [`permitted;${DIRECTORY}`, { subject: '/O=Other/CN=ada' }, false],
    [`excluded;${DIRECTORY}`, { subject: '/O=Example/CN=ada' }, false],
    ['excluded;IP:0.0.0.0/0.0.0.0', {}, true],
    ['excluded;IP:0.0.0.0/0.0.0.0', { also: 'IP:192.0.2.1' }, false],
  ])('%j with %j', async (constraint, { also, subject }, allowed) => {
    const authority = between({ nameConstraints: `critical,${constraint}` }, { key: middle.key });
    const extensions = { subjectAltName: ['email:ada@example.com', also ?? []].flat().join() };
    expect(await verdictOf(under(authority, { subject, extensions }))).toBe(allowed ? 'trusted' : 'not-listed');
  });

  test("a root's constraints reach past an intermediate, and a signer cannot pose as a renewal", async () => {
    const narrow = x509Authority('Narrow', { extensions: { nameConstraints: 'permitted;email:example.org' } });
    expect(await verdictOf(under(x509Authority('Wide', { issuer: narrow })), [narrow])).toBe('not-listed');
    expect(await verdictOf(under(narrow, { subject: '/CN=Narrow' }), [narrow])).toBe('not-listed');
  });

  test.each(['ADA@example.com', 'ada@example.com.'])('an excluded address does not return as %s', async (email) => {
    const signer = under(between({ nameConstraints: 'excluded;email:ada@example.com' }), { email });
    expect((await judge(opensslSign(signer), { trusted: [root], email })).verdict).toBe('not-listed');
  });
});
