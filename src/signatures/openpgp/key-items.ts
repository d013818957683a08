import { type Bytes, encodeUtf8, toHex } from '../../base/bytes.ts';
import { utcTime } from '../../base/wording.ts';
import type { KeyItem } from '../key-item.ts';
import { armorKey } from './armor.ts';
import { type Component, readCertificate } from './certificate.ts';
import { joinPackets, type Packet, TAG } from './packets.ts';
import { readPublicKey } from './public-key.ts';
import { isRevocation, revocationOf, Revocations } from './revocations.ts';
import { primaryFacts, subkeyFacts, whyUnsigned } from './self-signatures.ts';
import { readSignature } from './signature.ts';
import { describeRevocation } from './validity.ts';

async function stored(packets: readonly Packet[]): Promise<Pick<KeyItem, 'format' | 'id' | 'content'>> {
  const content = encodeUtf8(armorKey(joinPackets(packets)));
  return { format: 'openpgp', id: toHex(new Uint8Array(await crypto.subtle.digest('SHA-256', content))), content };
}

function packetsOf(components: readonly Component[]): Packet[] {
  return components.flatMap((one) => [one, ...one.signatures.map((body) => ({ tag: TAG.signature, body }))]);
}

/** Throws if it cannot be read. `packets` are what to store, where there is more than the signature. */
export async function revocationItem(
  body: Bytes,
  packets: Packet[] = [{ tag: TAG.signature, body }],
): Promise<KeyItem> {
  const signature = readSignature(body);
  const revocation = revocationOf(signature);
  const effect = revocation.hard ? 'every signature by the key' : 'signatures made since';
  return {
    ...(await stored(packets)),
    kind: 'openpgp-revocation',
    fingerprint: signature.issuer,
    description: 'OpenPGP revocation certificate',
    identities: [],
    validFrom: revocation.time,
    validUntil: null,
    notes: [`${describeRevocation(revocation)}. If the key bears this out, it voids ${effect}.`],
  };
}

async function keyItem(components: readonly Component[]): Promise<KeyItem> {
  const packets = packetsOf(components);
  const certificate = await readCertificate(components);
  const { primary } = certificate;
  const { terms, identities } = await primaryFacts(certificate);
  const revocations = new Revocations([packets]);
  const ownRevocations = await revocations.ofPrimary(primary, certificate.signatures, primary);

  const notes = ownRevocations.map((one) => `${describeRevocation(one)}.`);
  if (terms === null) notes.push(whyUnsigned(certificate).detail);
  notes.push(...certificate.unsupported.map(({ message }) => message));
  for (const subkey of certificate.subkeys.values()) {
    const facts = await subkeyFacts(certificate, subkey);
    if (!facts.terms?.maySign || !facts.consents) continue;
    const until = facts.terms.expires === null ? '' : `, valid until ${utcTime(facts.terms.expires)}`;
    const [revoked] = await revocations.ofSubkey(primary, subkey, primary);
    const ending = revoked ? ` ${describeRevocation(revoked)}.` : '';
    notes.push(`Signing subkey ${subkey.key.fingerprint} (${subkey.key.algorithm})${until}.${ending}`);
  }
  return {
    ...(await stored(packets)),
    kind: 'openpgp-key',
    fingerprint: primary.fingerprint,
    description: primary.algorithm,
    identities,
    validFrom: primary.created,
    validUntil: terms?.expires ?? null,
    notes,
  };
}

/** A primary key and what follows it. Throws if the primary key cannot be read. */
export async function itemOf(components: readonly Component[]): Promise<KeyItem> {
  const signatures = components.flatMap((component) => component.signatures);
  if (signatures.length === 0 || !signatures.every(isRevocation)) return keyItem(components);
  // Some tools put the bare key in front of a revocation certificate. That is not the whole key being revoked outright.
  const { fingerprint } = await readPublicKey(components[0]!.body);
  return { ...(await revocationItem(signatures[0]!, packetsOf(components))), fingerprint };
}
