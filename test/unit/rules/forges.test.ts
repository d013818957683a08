import { X509Certificate } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { forgeViews } from '../../../src/views/rules.ts';
import { auditRepository } from '../../fixtures/audit.ts';
import { run, scratch, sshKey, START_TIME, TestRepository } from '../../fixtures/git.ts';
import { DAY, pgpKey, stopGpg } from '../../fixtures/openpgp.ts';
import { x509Authority, x509Signer } from '../../fixtures/x509.ts';
import { member, tampered } from './helpers.ts';

const names = ['alice', 'lapsed', 'filer', 'stolen', 'outsider', 'forge'];
const [alice, lapsed, filer, stolen, outsider, forge] = names.map((name) => sshKey(name));
const [carol, acquaintance, retired, absent] = ['carol', 'dave', 'erin', 'frank'].map((name) => pgpKey(name));
const expired = pgpKey('grace', { expires: START_TIME + 30 * DAY });
const authority = x509Authority('Example Root', { type: 'rsa' });
const certified = (name, options) => x509Signer(name, { type: 'rsa', issuer: authority, ...options });
const heidi = certified('heidi');

const repository = new TestRepository();
const commit = (signer, more) => repository.commit({ signer, ...more });
const authoredBy = (signer, author) => ({ ...signer, env: { ...signer.env, GIT_AUTHOR_EMAIL: author.email } });
const commits = {
  unsigned: commit(null),
  ssh: commit(alice),
  sshForAnother: commit(authoredBy(alice, carol)),
  sshPosing: commit(alice, { email: carol.email }),
  sshLapsed: commit(lapsed),
  sshNamespace: commit(filer),
  sshRevoked: commit(stolen),
  sshUnlisted: commit(outsider),
  forge: commit(forge),
  pgp: commit(carol),
  pgpForAnother: commit(authoredBy(carol, alice)),
  pgpPosing: commit(carol, { email: alice.email }),
  pgpKnown: commit(acquaintance),
  pgpExpired: commit(expired),
  pgpRetired: commit(retired),
  pgpNoKey: commit(absent),
  x509: commit(heidi),
  x509Posing: commit(heidi, { email: alice.email }),
  x509Expired: commit(certified('ivan', { until: START_TIME + 30 * DAY })),
};
commits.sshTampered = tampered(repository, commits.ssh, 'refs/heads/fraud1');
commits.pgpTampered = tampered(repository, commits.pgp, 'refs/heads/fraud2');
retired.revoke('retired', START_TIME + 30 * DAY);

const signers =
  alice.line() + lapsed.line('valid-before="20240101Z"') + filer.line('namespaces="file"') + stolen.line();
const trustedPgp = [carol, expired, retired];
const keys = {
  noChain: true,
  trust: [signers, authority.pem, ...trustedPgp.map((key) => key.armored())],
  known: [acquaintance.armored()],
  revoked: [stolen.publicKey],
  forgeKeys: [forge.publicKey],
};

async function predictions(audit, oid) {
  return Object.fromEntries((await forgeViews(audit, oid)).predictions.map((one) => [one.judge, one]));
}

const home = scratch();
const env = { GNUPGHOME: home };
const saved = (name, content) => (writeFileSync(join(home, name), content), join(home, name));
let audit;
beforeAll(async () => ({ audit } = await auditRepository(repository, keys)));
afterAll(() => {
  stopGpg();
  run('gpgconf', ['--kill', 'all'], { env });
});

test('the prediction for git is what git says', async () => {
  run('gpg', ['--batch', '--import'], {
    env,
    input: [...trustedPgp, acquaintance].map((key) => key.armored()).join(''),
  });
  run('gpg', ['--import-ownertrust'], { env, input: trustedPgp.map((key) => `${key.fingerprint}:6:\n`).join('') });
  saved('gpgsm.conf', 'disable-crl-checks\ndisable-dirmngr\n');
  saved('trustlist.txt', `${new X509Certificate(authority.pem).fingerprint} S relax\n`);
  run('gpgsm', ['--batch', '--import', authority.path], { env });
  const config = [
    ...['-c', `gpg.ssh.allowedSignersFile=${saved('signers', signers)}`],
    ...['-c', `gpg.ssh.revocationFile=${saved('revoked', `${stolen.publicKey}\n`)}`],
  ];
  const [real, predicted] = [{}, {}];
  for (const [name, oid] of Object.entries(commits)) {
    real[name] = repository.git([...config, 'log', '-1', '--format=%G?', oid], { env });
    predicted[name] = (await predictions(audit, oid))['git (%G?)'].says[0];
  }
  expect(predicted).toEqual(real);
  expect(new Set(Object.values(real))).toEqual(new Set('NGUBYRE'));
});

const [YES, NO, UNKNOWN, NONE] = ['Verified', 'Unverified', 'No known key', 'No label'];

test.each([
  // GitHub, vigilant mode, GitLab, Gitea, Gogs
  ['unsigned', NONE, NO, NONE, NONE, NO],
  ['ssh', YES, YES, YES, YES, NO],
  ['sshForAnother', YES, 'Partially verified', YES, YES, NO],
  ['sshPosing', NO, NO, NO, UNKNOWN, NO],
  ['sshLapsed', YES, YES, YES, YES, NO],
  ['sshRevoked', YES, YES, NO, YES, NO],
  ['sshUnlisted', NO, NO, NO, UNKNOWN, NO],
  ['sshTampered', NO, NO, NO, UNKNOWN, NO],
  ['forge', NO, NO, YES, YES, NO],
  ['pgp', YES, YES, YES, YES, YES],
  ['pgpForAnother', YES, 'Partially verified', YES, YES, NO],
  ['pgpPosing', NO, NO, NO, 'Verified, but not the committer’s', NO],
  ['pgpKnown', YES, YES, YES, YES, YES],
  ['pgpExpired', YES, YES, YES, YES, NO],
  ['pgpRetired', YES, YES, NO, YES, YES],
  ['pgpNoKey', NO, NO, NO, UNKNOWN, NO],
  ['pgpTampered', NO, NO, NO, 'Suspicious', 'Invalid'],
  ['x509', expect.stringContaining('public'), expect.stringContaining('public'), YES, NO, NO],
  ['x509Posing', NO, NO, NO, NO, NO],
])('the forges on %s', async (name, ...expected) => {
  const [, ...forges] = Object.values(await predictions(audit, commits[name]));
  expect(forges.map(({ says }) => says)).toEqual(expected);
});

test.each([
  ['sshRevoked', 'Gitea or Forgejo', 'ignores revocation'],
  ['pgpForAnother', 'Gogs', 'author’s email'],
  ['pgpExpired', 'git (%G?)', 'valid today'],
  ['sshLapsed', 'GitLab', 'reads no signers file'],
])('%s: why %s differs', async (name, judge, rule) => {
  const prediction = (await predictions(audit, commits[name]))[judge];
  expect(prediction).toMatchObject({ differs: true, because: expect.stringContaining(rule) });
});

test('the list of people says who has an account, and which keys', async () => {
  const people = [member(outsider), member(alice, { emails: [alice.email, carol.email] })];
  const { audit } = await auditRepository(repository, { ...keys, rules: { people } });
  const says = async (name) => (await predictions(audit, commits[name])).GitHub.says;
  expect(await Promise.all(['sshUnlisted', 'sshPosing', 'pgpKnown'].map(says))).toEqual([YES, YES, NO]);
});

test('git holds all of history to the newest signers file', async () => {
  const chain = new TestRepository();
  const first = chain.commit({ signer: alice, files: { allowed_signers: alice.line() } });
  const takeover = chain.commit({ signer: outsider, files: { allowed_signers: outsider.line() } });
  const { audit } = await auditRepository(chain);
  for (const oid of [first, takeover]) {
    const real = chain.git(['-c', 'gpg.ssh.allowedSignersFile=allowed_signers', 'log', '-1', '--format=%G?', oid]);
    const { says, differs } = (await predictions(audit, oid))['git (%G?)'];
    expect([says[0], differs]).toEqual([real, true]);
  }
});
