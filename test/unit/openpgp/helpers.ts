import * as openpgp from 'openpgp';
import { LocalVerifier, packBatch } from '../../../src/signatures/batch.ts';
import format from '../../../src/signatures/openpgp/index.ts';
import { joinPackets, splitPackets } from '../../../src/signatures/openpgp/packets.ts';
import { Judge } from '../../../src/trust/judge.ts';
import { START_TIME } from '../../fixtures/git.ts';

export const PAYLOAD = 'tree 4b825dc642cb6eb9a060e54bf8d69288fbee4904\n\nA change\n';
export const bytes = (content) => new Uint8Array(Buffer.from(content));
export const packetsOf = (content) => splitPackets(bytes(content)).packets;
export const keyFile = (packets) => Buffer.from(joinPackets(packets));

export function read(content) {
  return format.readKeys({ bytes: bytes(content), text: typeof content === 'string' ? content : null });
}

/** Checks and judges one signature. `learned` keys reach the checker alone, as a repository's do. */
export async function examine(signature, given = {}) {
  const { payload = PAYLOAD, email = 'nobody@example.com' } = given;
  const keys = [];
  for (const role of ['trusted', 'known', 'revoked', 'forge', 'learned']) {
    for (const file of given[role] ?? []) {
      const forge = role === 'forge' ? { name: 'Forge', email: null } : null;
      keys.push(...(await read(file)).items.map((item) => ({ item, role: forge ? 'known' : role, forge })));
    }
  }
  const verifier = new LocalVerifier();
  await verifier.useKeys(keys.map(({ item }) => item));
  const [check] = await verifier.check(packBatch([{ signature: bytes(signature), payload: bytes(payload) }]));
  const judge = new Judge(keys.filter(({ role }) => role !== 'learned'));
  await judge.prepare(check.signer ? [check.signer] : []);
  const context = { time: START_TIME, latestTime: START_TIME, email };
  const ruling = judge.rule(check, context, null);
  const verdict = [ruling.verdict, ruling.reason].filter(Boolean).join('/');
  return { check, ruling, verdict, explain: () => judge.explain(check, context) };
}

export const verdictOf = async (signature, given) => (await examine(signature, given)).verdict;

export function armorSignature(...bodies) {
  return openpgp.armor(openpgp.enums.armor.signature, joinPackets(bodies.map((body) => ({ tag: 2, body }))));
}

export async function bodyOf(armored) {
  return packetsOf((await openpgp.unarmor(armored.toString())).data)[0].body;
}

/** The secret packets of a GnuPG key, the primary key's first, for making what GnuPG refuses to. */
export async function secretsOf(key) {
  return (await openpgp.readPrivateKey({ binaryKey: bytes(key.secret()) })).getKeys().map(({ keyPacket }) => keyPacket);
}

/** A signature packet of any type, with any fields. */
export async function craft(secret, signatureType, data, { time = START_TIME, ...fields } = {}) {
  const algorithms = { publicKeyAlgorithm: secret.algorithm, hashAlgorithm: openpgp.enums.hash.sha512 };
  const packet = Object.assign(new openpgp.SignaturePacket(), { signatureType, ...algorithms, ...fields });
  const signed = typeof data === 'string' ? { text: null, getBytes: () => bytes(data) } : data;
  await packet.sign(secret, signed, new Date(time * 1000), true, openpgp.config);
  return packet;
}

export const signaturePacket = (packet) => ({ tag: 2, body: packet.write() });

/** The packets that bind `subkey` under `primary`. */
export async function binding(primary, subkey, { backSigned = true, ...fields } = {}) {
  const data = { key: primary, bind: subkey };
  const embeddedSignature = backSigned ? await craft(subkey, 0x19, data) : null;
  const signature = await craft(primary, 0x18, data, { keyFlags: [2], embeddedSignature, ...fields });
  return [{ tag: 14, body: subkey.writePublicKey() }, signaturePacket(signature)];
}
