import { TestRepository } from '../fixtures/git.ts';
import { pgpKey, stopGpg } from '../fixtures/openpgp.ts';
import { expect, importBundle, openApp, test } from '../fixtures/page.ts';

test.afterAll(stopGpg);

const ALGORITHMS = ['ed25519', 'rsa2048', 'dsa1024', 'nistp256', 'nistp521', 'brainpoolP256r1', 'secp256k1'];

test('the browser checks every OpenPGP algorithm, with keys from a Guix keyring', async ({ page, app }) => {
  const keys = ALGORITHMS.map((algorithm) => pgpKey(algorithm, { algorithm }));
  const entries = keys.map(({ fingerprint }) => `("${fingerprint}")`).join(' ');
  const repository = new TestRepository();
  const keyring = Object.fromEntries(keys.map((key) => [`${key.name}.key`, key.armored()]));
  repository.commitTree({ files: keyring, ref: 'refs/heads/keyring' });

  const files = { '.guix-authorizations': `(authorizations (version 0) (${entries}))` };
  const expected = {};
  for (const key of keys) {
    const oid = repository.commit({ files, signer: key.with({ options: ['--digest-algo', 'SHA512'] }) });
    const altered = repository.write('commit', `${repository.read('commit', oid)} and more`);
    repository.setRef(`refs/heads/altered-${key.name}`, altered);
    expected[oid] = ['trusted', key.fingerprint];
    expected[altered] = ['invalid', key.fingerprint];
  }

  await openApp(page, app.url);
  const { commits } = await importBundle(page, repository.bundle());
  expect(Object.fromEntries(commits.map(({ oid, verdict, key }) => [oid, [verdict, key]]))).toMatchObject(expected);
});
