import assert from 'node:assert/strict';
import { LocalVerifier, packBatch } from '../../src/signatures/batch.ts';
import { Judge } from '../../src/trust/judge.ts';
import { readKeyFile } from '../../src/trust/keys/read-key-file.ts';
import { START_TIME } from '../fixtures/git.ts';
import { pgpKey, stopGpg } from '../fixtures/openpgp.ts';
import { embed, encodeEntry, rekorLog, trustedRoot } from '../fixtures/rekor.ts';
import { sigstoreSigner, x509Authority, x509Crl, x509Signer } from '../fixtures/x509.ts';
import { armorSignature, bodyOf } from '../unit/openpgp/helpers.ts';
import { armor, assemble, bytes, derOf, opensslSign, PAYLOAD } from '../unit/x509/support.ts';
import { joined, partsOf } from './support.ts';

async function keysIn(file, role) {
  const { items, problems } = await readKeyFile(file);
  assert.ok(items.length + problems.length > 0);
  return items.map((item) => ({ item, role, forge: null }));
}

/** The input is a signature without its armor, a file of trusted keys, and one of revocations. */
async function checkAndJudge(input, toArmor) {
  const [body, trusted, revoked] = partsOf(input, 3);
  const keys = [...(await keysIn(trusted, 'trusted')), ...(await keysIn(revoked, 'revoked'))];
  const verifier = new LocalVerifier();
  await verifier.useKeys(keys.map(({ item }) => item));
  const jobs = [PAYLOAD, bytes('never signed')].map((payload) => ({ signature: bytes(toArmor(body)), payload }));
  const [check, forged] = await verifier.check(packBatch(jobs));
  assert.notEqual(forged.status, 'good');

  const judge = new Judge(keys);
  await judge.prepare(check.signer ? [check.signer] : []);
  const context = { time: START_TIME, latestTime: START_TIME, email: 'ada@example.com' };
  const { verdict } = judge.rule(check, context, null);
  assert.ok(verdict !== 'trusted' || (check.status === 'good' && keys.some(({ role }) => role === 'trusted')));
  if (check.status === 'good') judge.explain(check, context);
  return verdict;
}

export const SIGNATURE_TARGETS = {
  openpgp: (input) => checkAndJudge(input, armorSignature),
  x509: (input) => checkAndJudge(input, armor),
  'key-file': (input) => keysIn(input, 'trusted'),
};

async function openpgpSeeds() {
  const keys = ['ed25519', 'nistp256', 'rsa1024'].map((algorithm) => pgpKey(algorithm, { algorithm }));
  const signed = async (signer, key, revocation = '') =>
    joined(await bodyOf(signer.sign(Buffer.from(PAYLOAD))), key.binary(), revocation);
  const openpgp = [
    ...(await Promise.all(keys.map((key) => signed(key, key)))),
    await signed(
      keys[0].addSubkey({ expires: START_TIME + 9 }),
      keys[0],
      keys[0].revocation('retired', START_TIME + 1),
    ),
  ];
  const files = [keys[0].armored(), `${keys[1].fingerprint} Ada\n`, JSON.stringify([{ raw_key: keys[1].armored() }])];
  stopGpg();
  return { openpgp, files };
}

function x509Seeds() {
  const root = x509Authority();
  const issuer = x509Authority('Issuer', {
    issuer: root,
    extensions: { nameConstraints: 'permitted;email:example.com' },
  });
  const [ada, rsa] = [x509Signer('ada', { issuer }), x509Signer('ada', { issuer: root, type: 'rsa1024' })];
  const [keyless, log] = [sigstoreSigner('ada', { issuer: root }), rekorLog()];
  const timed = assemble(keyless, { time: START_TIME });
  const sigstoreRoot = trustedRoot({ chains: [[root]], logs: [log] });
  const crl = x509Crl(issuer, [ada]);
  const x509 = [
    joined(opensslSign(ada), derOf(root)),
    joined(opensslSign(ada, ['-noattr', '-keyid']), derOf(root), derOf(crl)),
    joined(opensslSign(rsa, ['-keyopt', 'rsa_padding_mode:pss']), derOf(rsa)),
    joined(embed(timed, encodeEntry(log.entryFor(timed, keyless))), sigstoreRoot),
  ];
  return { x509, files: [root.pem + crl.pem, sigstoreRoot] };
}

export async function signatureSeeds() {
  const [pgp, { x509, files }] = [await openpgpSeeds(), x509Seeds()];
  return { openpgp: pgp.openpgp, x509, 'key-file': [...pgp.files, ...files].map((file) => Buffer.from(file)) };
}
