import { expect, test } from 'vitest';
import { auditRepository } from '../../fixtures/audit.ts';
import { Story } from '../../fixtures/chain.ts';
import { sshKey, TestRepository } from '../../fixtures/git.ts';
import { roster, ShiplogRepository } from '../../fixtures/shiplog.ts';
import { sigstoreSigner, x509Authority } from '../../fixtures/x509.ts';

const issuer = x509Authority('Open CA');
const trust = [issuer.pem];
const [stranger, accomplice] = ['stranger', 'accomplice'].map((name) => sigstoreSigner(name, { issuer }));
const [ada, eve] = ['ada', 'eve'].map((name) => sshKey(name));

test("a stranger whom an open CA certified cannot replace a pinned chain's signers", async () => {
  const story = new Story(ada);
  const listed = story.add(ada, story.root, [ada]);
  const takeover = story.add(stranger, listed, [eve]);
  const after = story.add(eve, takeover, [eve]);

  const audited = await auditRepository(story, { trust, root: story.root });
  expect([takeover, after].map(audited.verdict)).toEqual(['trusted', 'untrusted/not-listed']);
  expect(audited.findings('any-identity')).toMatchObject([{ oid: takeover, severity: 'warning' }]);
  expect(audited.findings('unauthorized-signers-change')).toMatchObject([{ oid: takeover, severity: 'error' }]);
});

test.each([
  ['their own email', {}],
  ['a borrowed email', { email: ada.email }],
])('a root that the stranger signed under %s needs a pin', async (_, who) => {
  const story = new Story();
  story.add(eve, story.add(stranger, [], [eve], who), [eve]);
  expect((await auditRepository(story, { trust })).errors).toContain('root-not-pinned');
});

test.each([
  ['their own email', {}],
  ['a borrowed email', { email: ada.email }],
])('signing a pinned root under %s gives the stranger no say over the signers', async (_, who) => {
  const story = new Story();
  const root = story.add(stranger, [], null, who);
  const after = story.add(eve, story.add(stranger, root, [eve]), [eve]);
  const audited = await auditRepository(story, { trust, root });
  expect(audited.verdict(after)).toBe('untrusted/not-listed');
  expect(audited.errors).toContain('unauthorized-signers-change');
});

test("a stranger can change neither shiplog's roster nor its policy", async () => {
  const repo = new ShiplogRepository(ada);
  const genesis = repo.trust(roster([ada]), { signer: ada });
  repo.trust(roster([eve]), { signer: stranger });
  repo.policy({}, { signer: stranger });
  const entry = repo.entry({ signer: eve });
  const { errors, verdict } = await repo.audit({ trust, shiplogRoot: genesis });
  expect(errors).toEqual(expect.arrayContaining(['trust-threshold', 'policy-unauthorized']));
  expect(verdict(entry)).toBe('untrusted/not-listed');
});

test('strangers are no signers toward a minimum, but certificates that are trusted one by one are', async () => {
  const repository = new TestRepository();
  repository.commit();
  repository.tag('v1', { signer: stranger });
  repository.tag('v1-second', { signer: accomplice });
  const asked = { require: 'tag', refs: ['v1'], minSigners: 2 };

  expect((await auditRepository(repository, { ...asked, trust })).errors).toEqual(['requirement-not-met']);
  const chosen = await auditRepository(repository, { ...asked, trust: [issuer.pem, stranger.pem, accomplice.pem] });
  expect([chosen.result, chosen.findings('any-identity')]).toEqual(['pass', []]);
});
