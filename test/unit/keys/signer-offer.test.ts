import { expect, it } from 'vitest';
import { keyUsage, signerOffer } from '../../../src/views/keys.ts';
import { auditRepository } from '../../fixtures/audit.ts';
import { sshKey, TestRepository } from '../../fixtures/git.ts';
import { pgpKey } from '../../fixtures/openpgp.ts';
import { bytes, certified } from '../../fixtures/ssh.ts';
import { x509Authority, x509Signer } from '../../fixtures/x509.ts';

const [alice, bob, authority] = ['alice', 'bob', 'authority'].map((name) => sshKey(name));
const [carol, erin, root] = [pgpKey('carol'), pgpKey('erin'), x509Authority()];
const dave = x509Signer('dave', { issuer: root });
const repository = new TestRepository();
const oids = {
  ssh: repository.commit({ signer: alice }),
  certified: repository.commit({ signer: certified(bob, authority) }),
  expired: repository.commit({ signer: certified(bob, authority, ['-n', 'bob', '-V', '20200101:20210101']) }),
  subkey: repository.commit({ signer: carol.addSubkey() }),
  x509: repository.commit({ signer: dave }),
  unsigned: repository.commit(),
  tag: repository.tag('v1', { signer: carol }),
};
const audited = (given) => auditRepository(repository, { noChain: true, ...given });
const { audit } = await audited();

it.each([
  ['ssh', 'ssh-key', alice],
  ['certified', 'ssh-certificate', bob],
  ['x509', 'x509-certificate', dave],
])('offers the key in a signature (%s), and trusting it trusts that signer alone', async (name, kind, signer) => {
  const offer = await signerOffer(audit, oids[name]);
  expect(offer).toMatchObject({ step: 'trust', item: { kind, fingerprint: signer.fingerprint }, email: signer.email });
  const { verdict } = await audited({ trust: [offer.item.content] });
  expect(Object.keys(oids).filter((other) => verdict(oids[other]) === 'trusted')).toEqual([name]);
});

it.each(['subkey', 'tag'])('asks for an OpenPGP key (%s), and takes only the right one from a file', async (name) => {
  const offer = (file) => signerOffer(audit, oids[name], file && bytes(file));
  expect(await offer(null)).toMatchObject({ step: 'find-key', fault: null });
  expect((await offer(erin.armored())).fault).toContain('does not hold the key');
  expect((await offer(carol.secret())).fault).toContain('private key');
  expect((await offer(erin.armored() + carol.armored())).item.fingerprint).toBe(carol.fingerprint);
});

it("offers a known key, and keeps its mark as a forge's", async () => {
  const marked = await audited({ forgeKeys: [carol.armored()] });
  expect(await signerOffer(marked.audit, oids.subkey)).toMatchObject({ step: 'trust', forge: { email: carol.email } });
});

it('offers nothing where trust is not what is lacking', async () => {
  expect((await signerOffer(audit, oids.expired)).why).toContain('valid only until');
  expect(await signerOffer(audit, oids.unsigned)).toBeNull();
  for (const role of ['trust', 'revoked']) {
    expect(await signerOffer((await audited({ [role]: [alice.publicKey] })).audit, oids.ssh)).toBeNull();
  }
});

it('counts what a key signed and what it vouched for', async () => {
  const trusting = await audited({ trust: [`* cert-authority ${authority.publicKey}`, carol.armored()] });
  expect(keyUsage(trusting.audit, authority.fingerprint)).toEqual({ signed: null, vouchedFor: 1 });
  expect(keyUsage(trusting.audit, carol.fingerprint)).toMatchObject({ signed: { commits: 1, tags: 1 }, vouchedFor: 0 });
});
