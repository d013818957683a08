import { expect, test, vi } from 'vitest';
import { START_TIME } from '../../fixtures/git.ts';
import { pgpKey } from '../../fixtures/openpgp.ts';
import { armorSignature, craft, examine, PAYLOAD, secretsOf } from './helpers.ts';

// A real collision takes 2^32 keys to find, so here every key has the same id.
vi.mock('../../../src/signatures/openpgp/public-key.ts', async (original) => {
  const real = await original();
  return { ...real, readPublicKey: async (body) => ({ ...(await real.readPublicKey(body)), keyId: '11'.repeat(8) }) };
});

test('of keys with one id, the maths picks the signer', async () => {
  const [alice, mallory] = [pgpKey('alice'), pgpKey('mallory')];
  const writeHashedSubPackets = () => Buffer.from(`00100502${START_TIME.toString(16)}0910${'11'.repeat(8)}`, 'hex');
  const outcomes = [];
  for (const key of [alice, mallory]) {
    const packet = await craft((await secretsOf(key))[0], 0, PAYLOAD, { writeHashedSubPackets });
    const given = { trusted: [alice.armored()], known: [mallory.armored()] };
    const { check, verdict } = await examine(armorSignature(packet.write()), given);
    outcomes.push([check.signer.fingerprint, verdict]);
  }
  expect(outcomes).toEqual([
    [alice.fingerprint, 'trusted'],
    [mallory.fingerprint, 'untrusted/not-listed'],
  ]);
});
