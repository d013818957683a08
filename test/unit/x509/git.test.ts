import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { auditRepository } from '../../fixtures/audit.ts';
import { run, scratch, TestRepository } from '../../fixtures/git.ts';
import { x509Authority, x509Crl, x509Signer } from '../../fixtures/x509.ts';

const env = { GNUPGHOME: scratch() };
afterAll(() => run('gpgconf', ['--kill', 'all'], { env }));

/** A key that gpgsm makes and certifies itself, and trusts as a root. */
function gpgsmSigner(name) {
  const email = `${name}@example.com`;
  writeFileSync(join(env.GNUPGHOME, 'gpgsm.conf'), 'disable-crl-checks\ndisable-dirmngr\n');
  const parameters = [
    ...['Key-Type: RSA', 'Key-Length: 2048', 'Key-Usage: sign', 'Serial: random', 'Hash-Algo: SHA256'],
    ...[`Name-DN: CN=${name}`, `Name-Email: ${email}`, 'Not-Before: 2024-01-01', 'Not-After: 2060-01-01', ''],
  ];
  writeFileSync(join(env.GNUPGHOME, 'parameters'), parameters.join('\n'));
  const flags = ['--batch', '--armor', '--pinentry-mode', 'loopback', '--passphrase-fd', '0'];
  const pem = run('gpgsm', [...flags, '--generate-key', join(env.GNUPGHOME, 'parameters')], { env, input: '\n' });
  run('gpgsm', ['--batch', '--import'], { env, input: pem });
  const [, fingerprint] = /^fpr:+(\w+)/m.exec(
    run('gpgsm', ['--list-keys', '--with-colons', email], { env }).toString(),
  );
  writeFileSync(join(env.GNUPGHOME, 'trustlist.txt'), `${fingerprint} S relax\n`);
  run('gpgconf', ['--kill', 'gpg-agent'], { env });
  return { name, email, pem, env, config: { 'gpg.format': 'x509', 'user.signingkey': email } };
}

test("gpgsm's signatures, in BER with indefinite lengths, get the verdicts that git gives", async () => {
  const signer = gpgsmSigner('ada');
  const repository = new TestRepository();
  const signed = repository.commit({ signer });
  const tag = repository.tag('v1', { signer });
  const raw = repository.read('commit', signed).toString();
  const altered = repository.write('commit', raw.replace('A change', 'B change'));
  repository.setRef('refs/heads/altered', altered);
  expect(raw).toContain('BEGIN SIGNED MESSAGE-----\n MIAG');

  const { verdict } = await auditRepository(repository, { trust: [signer.pem] });
  expect([signed, tag, altered].map(verdict)).toEqual(['trusted', 'trusted', 'invalid/bad-signature']);
  expect([signed, altered].map((oid) => repository.git(['log', '-1', '--format=%G?', oid], { env }))).toEqual([
    'G',
    'B',
  ]);
});

test('an audit reports the certificate, a revocation, a borrowed name and weak cryptography', async () => {
  const issuer = x509Authority();
  const [ada, bob] = ['ada', 'bob'].map((name) => x509Signer(name, { issuer }));
  const repository = new TestRepository();
  const commits = [
    { signer: ada },
    { signer: x509Signer('cy', { issuer, type: 'rsa1024' }) },
    { signer: bob },
    { signer: ada, email: bob.email },
  ].map((who) => repository.commit(who));

  const audited = await auditRepository(repository, { trust: [issuer.pem], revoked: [x509Crl(issuer, [bob]).pem] });
  expect(commits.map(audited.verdict)).toEqual([
    'trusted',
    'trusted',
    'untrusted/revoked',
    'untrusted/identity-mismatch',
  ]);
  expect(audited.object(commits[0])).toMatchObject({ format: 'x509', key: ada.fingerprint });
  expect(audited.findings('weak-crypto')).toMatchObject([{ oid: commits[1], severity: 'warning' }]);
});
