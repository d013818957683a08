import { describe, expect, test } from 'vitest';
import { causes } from '../../../src/advice/causes.ts';
import { profileFrom } from '../../../src/audit/inputs.ts';
import { verify } from '../../../src/cli/library.ts';
import { readProfileFile, writeProfileFile } from '../../../src/evidence/profile-file.ts';
import { publicRoot } from '../../../src/signatures/x509/sigstore/public-root.ts';
import { readKeyFile } from '../../../src/trust/keys/read-key-file.ts';
import { signerOffer } from '../../../src/views/signer-offer.ts';
import { allSigners } from '../../../src/views/signers.ts';
import { auditRepository } from '../../fixtures/audit.ts';
import { Story } from '../../fixtures/chain.ts';
import { sshKey, START_TIME, TestRepository } from '../../fixtures/git.ts';
import { trustedRoot } from '../../fixtures/rekor.ts';
import { OIDC_ISSUER, sigstoreSigner, x509Authority, x509Signer } from '../../fixtures/x509.ts';
import { bytes } from './support.ts';

const WORKFLOW = 'https://forge.example/org/app/release.yml@refs/heads/main';
const OTHER_ISSUER = 'https://other.example';
const root = x509Authority('Root');
const issuer = x509Authority('Issuing CA', { issuer: root });
const ada = sigstoreSigner('ada', { issuer });

const repository = new TestRepository();
const commits = Object.entries({
  ada: { signer: ada },
  renewed: { signer: sigstoreSigner('ada', { issuer }), email: 'any@example.org' },
  elsewhere: { signer: sigstoreSigner('ada', { issuer, oidcIssuer: OTHER_ISSUER }) },
  lookalike: { signer: sigstoreSigner('eve', { issuer, email: 'ada@example.com.evil.example' }) },
  workload: { signer: sigstoreSigner('job', { issuer, uri: WORKFLOW }) },
  selfMade: { signer: sigstoreSigner('ada', {}) },
  staff: { signer: x509Signer('bob', { issuer }) },
}).map(([name, who]) => [name, repository.commit(who)]);

const asAda = { certificateIdentity: ada.email, certificateOidcIssuer: OIDC_ISSUER };
const pair = (identity, by) => ({ 'certificate-identity': identity, 'certificate-oidc-issuer': by });
const audited = (inputs) => auditRepository(repository, { trust: [root.pem], ...inputs });

async function whoHas(verdict, inputs) {
  const result = await audited(inputs);
  return commits.filter(([, oid]) => result.verdict(oid) === verdict).map(([name]) => name);
}

test('a listed identity counts under any email, with its own issuer, and by a trusted CA alone', async () => {
  expect(await whoHas('trusted', asAda)).toEqual(['ada', 'renewed', 'staff']);
  expect(await whoHas('untrusted/not-listed', asAda)).toEqual(['elsewhere', 'lookalike', 'workload', 'selfMade']);
  expect((await audited(asAda)).findings('any-identity')).toEqual([]);
  expect(await whoHas('trusted', { ...asAda, trust: [] })).toEqual([]);
});

test.each([
  [{ certificateIdentityRegexp: '.*@example\\.com' }, ['ada', 'renewed']],
  [{ certificateIdentityRegexp: 'ada|example\\.com' }, []],
  [{ certificateIdentityRegexp: ['x', 'https://forge\\.example/org/.*'] }, ['workload']],
  [{ certificateIdentity: 'ada@example.co.' }, []],
  [{ ...asAda, certificateOidcIssuer: null, certificateOidcIssuerRegexp: 'https://(idp|other)' }, []],
  [{ ...asAda, certificateOidcIssuer: null, certificateOidcIssuerRegexp: '.*other.*' }, ['elsewhere']],
])('a pattern matches the whole value: %j', async (inputs, expected) => {
  expect(await whoHas('trusted', { certificateOidcIssuer: OIDC_ISSUER, ...inputs })).toEqual([...expected, 'staff']);
});

test('several pairs do not cross, and a profile keeps them', async () => {
  const pairs = JSON.stringify([pair(ada.email, OTHER_ISSUER), pair(WORKFLOW, OIDC_ISSUER)]);
  const { profile } = (await audited({ trust: [trustedRoot({ chains: [[issuer, root]] }), pairs] })).audit;
  const base = await readProfileFile(bytes(writeProfileFile(profile)), 'auditor');
  expect(base.keys).toEqual(profile.keys);
  expect(await whoHas('trusted', { trust: [], base })).toEqual(['elsewhere', 'workload', 'staff']);
});

test('the library takes a list of identities', async () => {
  const report = await verify(repository.dir, { ...asAda, trust: [root.pem] });
  expect(report.commits).toEqual((await audited(asAda)).report.commits);
  expect(report.commits.filter(({ verdict }) => verdict === 'trusted')).toHaveLength(3);
});

test('a list also decides about a certificate that is trusted by itself', async () => {
  expect(await whoHas('trusted', { trust: [ada.pem] })).toEqual(['ada']);
  expect(await whoHas('trusted', { ...asAda, trust: [ada.pem] })).toEqual(['ada']);
  expect(await whoHas('trusted', { ...asAda, certificateIdentity: WORKFLOW, trust: [ada.pem] })).toEqual([]);
});

test('an identity can be revoked, and one that is only known is no list', async () => {
  const file = JSON.stringify(pair(ada.email, OIDC_ISSUER));
  expect(await whoHas('untrusted/revoked', { ...asAda, revoked: [file] })).toEqual(['ada', 'renewed', 'selfMade']);
  expect(await whoHas('trusted', { known: [file] })).toEqual(await whoHas('trusted', {}));
});

test("a listed identity may change a chain's signers, unless it is marked as a forge's", async () => {
  const [founder, heir] = [sshKey('founder'), sshKey('heir')];
  const story = new Story(founder);
  story.add(heir, story.add(ada, story.root, [heir]), [heir]);
  const inputs = { ...asAda, trust: [root.pem], root: story.root };
  expect((await auditRepository(story, inputs)).result).toBe('pass');
  const forgeKeys = [JSON.stringify(pair(ada.email, OIDC_ISSUER))];
  expect((await auditRepository(story, { ...inputs, forgeKeys })).errors).toContain('unauthorized-signers-change');
});

test("an identity's certificates are one signer, and one cause", async () => {
  const { audit } = await audited({ ...asAda, certificateIdentity: WORKFLOW });
  const name = `${ada.email} (${OIDC_ISSUER})`;
  expect(allSigners(audit).filter(({ key }) => key === name)).toMatchObject([{ commits: 3 }]);
  expect(causes(audit, 'error', 10).causes.map(({ size }) => size)).toEqual([3, 1, 1]);
});

test('an identity is offered for trust only where a trusted authority certified it', async () => {
  const { audit } = await audited({});
  const { workload, selfMade } = Object.fromEntries(commits);
  expect(await signerOffer(audit, workload)).toMatchObject({
    item: { kind: 'sigstore-identity', identities: [WORKFLOW] },
  });
  expect(await signerOffer(audit, selfMade)).toMatchObject({ step: 'none' });
});

test.each([
  [{ certificateIdentity: ada.email }, /only with its OIDC issuer, and none/],
  [{ certificateOidcIssuerRegexp: '.*' }, /no identity/],
  [{ ...asAda, certificateOidcIssuerRegexp: '.*' }, /several were/],
  [{ ...asAda, certificateIdentity: '' }, /certificate-identity is empty/],
  [{ ...asAda, certificateIdentityRegexp: '(?!eve).*' }, /no lookahead/],
])('%j is refused', async (inputs, why) => {
  await expect(profileFrom({ origin: 'auditor', ...inputs })).rejects.toThrow(why);
});

describe('a trusted root', () => {
  const text = trustedRoot({ chains: [[issuer, root]] });

  test('vouches only while its authority was in use', async () => {
    const validFor = { start: '2020-01-01T00:00:00Z', end: new Date(START_TIME * 1000 - 1000).toISOString() };
    const ended = trustedRoot({ chains: [[issuer, root]], validFor });
    expect(await whoHas('trusted', { ...asAda, trust: [text] })).toContain('ada');
    expect(await whoHas('untrusted/outside-validity', { ...asAda, trust: [ended] })).toContain('ada');
  });

  test('ends an authority by its key, whichever certificate of it a signature encloses', async () => {
    const validFor = { start: '2020-01-01T00:00:00Z', end: new Date(START_TIME * 1000 - 1000).toISOString() };
    const reissued = x509Authority('Issuing CA', { issuer: root, key: issuer.key });
    const successor = trustedRoot({ chains: [[x509Authority('Next CA', { issuer: root }), root]] });
    const trust = [trustedRoot({ chains: [[reissued, root]], validFor }), successor];
    expect(await whoHas('untrusted/outside-validity', { ...asAda, trust })).toContain('ada');
  });

  test.each([
    ['cut off', text.slice(0, -9), /cut off/],
    ['with a damaged certificate', text.replace('"MII', '"AII'), /ASN\.1/],
    ['with a time in no zone', text.replace('00:00Z', '00:00'), /validFor.start/],
    ['of a later version', text.replace('0.1', '9'), /media type/],
    ['as an identity with a further condition', JSON.stringify({ ...pair('a', 'b'), ref: 'main' }), /"ref" is not/],
  ])('is refused whole: %s', async (_, content, why) => {
    expect(await readKeyFile(bytes(content))).toMatchObject({
      items: [],
      problems: [{ message: expect.stringMatching(why) }],
    });
  });

  test('is built in, with each certificate signed by the next', async () => {
    const { authorities, logs } = await publicRoot();
    expect(logs.map(({ name }) => name)).toContain('rekor.sigstore.dev');
    const links = authorities.flatMap(({ chain }) => chain.map((one, at) => one.signedBy((chain[at + 1] ?? one).key)));
    expect(await Promise.all(links)).toEqual([true, true, true]);
  });
});
