import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { commitCommands, SIGNERS_FILE, signersFile } from '../../../src/advice/adoption.ts';
import { adoptionStart } from '../../../src/views/adoption.ts';
import { auditRepository } from '../../fixtures/audit.ts';
import { sshKey, TestRepository, TOOL_ENV } from '../../fixtures/git.ts';
import { pgpKey } from '../../fixtures/openpgp.ts';

const [ada, ben, eve] = ['ada', 'ben', 'eve'].map((name) => sshKey(name));

function runIn(repository, adoption, env = {}) {
  repository.git(['config', 'user.name', 'Ada']);
  repository.git(['config', 'user.email', ada.email]);
  const options = { cwd: repository.dir, env: { ...TOOL_ENV, ...env }, stdio: 'pipe' };
  return execSync(commitCommands(adoption), options).toString().trim();
}

test('the commands start a chain that admits the chosen keys, and no other that was seen', async () => {
  const [repository, chen] = [new TestRepository(), pgpKey('chen')];
  for (const signer of [undefined, ben, eve, chen]) repository.commit({ signer });
  const { seen, branch, listed } = adoptionStart(
    (await auditRepository(repository, { known: [chen.armored()] })).audit,
  );
  expect({ keys: seen.map(({ key }) => key), branch, listed }).toEqual({
    keys: [chen, eve, ben].map(({ fingerprint }) => fingerprint),
    branch: 'main',
    listed: null,
  });

  const signers = seen.filter(({ key }) => key !== eve.fingerprint).map(({ signer }) => signer);
  const root = runIn(repository, { signers, ownKey: `${ada.path}.pub` }, chen.env);
  const later = [ada, ben, chen, eve].map((signer) => repository.commit({ signer }));
  const after = await auditRepository(repository, { root, trustKeys: [chen.fingerprint] });
  expect(later.map(after.verdict)).toEqual(['trusted', 'trusted', 'trusted', 'untrusted/not-listed']);
  expect(adoptionStart(after.audit).listed).toEqual({ path: SIGNERS_FILE, root: root.slice('did:repo:'.length) });
});

test('a revoked key is not offered', async () => {
  const repository = new TestRepository();
  for (const signer of [ben, eve]) repository.commit({ signer });
  const { audit } = await auditRepository(repository, { revoked: [eve.publicKey] });
  expect(adoptionStart(audit)).toMatchObject({ seen: [{ key: ben.fingerprint }], others: 1 });
});

test.each(['*', "x'; touch owned; '@example.com", `a@example.com ${eve.publicKey} #`])(
  'the claimed email %s reaches neither the file nor the shell',
  (email) => {
    const adoption = { signers: [{ format: 'ssh', email, publicKey: ben.publicKey }], ownKey: null };
    expect(signersFile(adoption)).toBe(`signer-1 namespaces="git" ${ben.publicKey}\n`);
    expect(commitCommands(adoption)).not.toContain(email);
  },
);

test('a private key that is named by mistake is not written into the list', () => {
  const repository = new TestRepository();
  expect(readFileSync(ada.path, 'utf8')).toContain('PRIVATE KEY');
  expect(() => runIn(repository, { signers: [], ownKey: ada.path })).toThrow();
  expect(existsSync(join(repository.dir, SIGNERS_FILE))).toBe(false);
});
