import { type Bytes, decodeBinary } from '../../base/bytes.ts';
import { append } from '../../base/groups.ts';
import type { KeyItem } from '../key-item.ts';
import { findArmor } from './armor.ts';
import { type Packet, splitPackets, TAG } from './packets.ts';
import { type PublicKey, readPublicKey, UnsupportedKey } from './public-key.ts';

/** A packet with the signatures that follow it. None of them has been checked. */
export interface Component extends Packet {
  signatures: Bytes[];
}

export interface Subkey {
  key: PublicKey;
  signatures: Bytes[];
}

/** What a key file claims. Anyone can add to it, so only what `self-signatures.ts` confirms may be believed. */
export interface Certificate {
  primary: PublicKey;
  /** Signatures on the primary key alone. */
  signatures: Bytes[];
  userIds: Component[];
  /** By fingerprint; only those of an algorithm that can sign. */
  subkeys: Map<string, Subkey>;
  /** Subkeys that may be for signing, but cannot be read. */
  unsupported: UnsupportedKey[];
}

/** Twice what GnuPG allows. Each signature on a user ID hashes all of it. */
const USER_ID_BYTES = 4096;
const COMPONENT_TAGS: number[] = [TAG.publicKey, TAG.publicSubkey, TAG.userId, TAG.userAttribute];

/** One list for each primary key, which comes first in it; and the signatures that stand before any key. */
export function groupPackets(packets: readonly Packet[]): { groups: Component[][]; loose: Bytes[] } {
  const groups: Component[][] = [];
  const loose: Bytes[] = [];
  for (const packet of packets) {
    if (packet.tag === TAG.publicKey) groups.push([]);
    const group = groups.at(-1);
    if (packet.tag === TAG.signature) (group?.at(-1)?.signatures ?? loose).push(packet.body);
    else if (COMPONENT_TAGS.includes(packet.tag)) group?.push({ ...packet, signatures: [] });
  }
  return { groups, loose };
}

export function packetsOfItem(item: KeyItem): Packet[] {
  return findArmor(decodeBinary(item.content)).flatMap(({ content }) =>
    typeof content === 'string' ? [] : splitPackets(content).packets,
  );
}

/** Joins equal components and drops repeated signatures. */
function unite(components: readonly Component[]): Component[] {
  const united = new Map<string, { packet: Packet; signatures: Map<string, Bytes> }>();
  for (const component of components) {
    const name = `${component.tag} ${decodeBinary(component.body)}`;
    const entry = united.get(name) ?? { packet: component, signatures: new Map<string, Bytes>() };
    for (const signature of component.signatures) entry.signatures.set(decodeBinary(signature), signature);
    united.set(name, entry);
  }
  return [...united.values()].map(({ packet, signatures }) => ({ ...packet, signatures: [...signatures.values()] }));
}

/** From the components of one or more copies of a key. Throws if the primary key cannot be read. */
export async function readCertificate(copies: readonly Component[]): Promise<Certificate> {
  const primary = await readPublicKey(copies[0]!.body);
  const components = unite(copies);
  const tagged = (tag: number): Component[] => components.filter((component) => component.tag === tag);
  const subkeys = new Map<string, Subkey>();
  const unsupported: UnsupportedKey[] = [];
  for (const { body, signatures } of tagged(TAG.publicSubkey)) {
    const key = await readPublicKey(body).catch((error: unknown) => {
      if (error instanceof UnsupportedKey && !error.onlyEncrypts) unsupported.push(error);
      return null;
    });
    if (key === null || key.family === 'other' || key.fingerprint === primary.fingerprint) continue;
    subkeys.set(key.fingerprint, {
      key,
      signatures: signatures.concat(subkeys.get(key.fingerprint)?.signatures ?? []),
    });
  }
  const signatures = tagged(TAG.publicKey).flatMap((component) => component.signatures);
  const userIds = tagged(TAG.userId).filter(({ body }) => body.length <= USER_ID_BYTES);
  return { primary, signatures, userIds, subkeys, unsupported };
}

/** The certificates in these packets, with all copies of one primary key merged. */
export async function readCertificates(packetLists: readonly Packet[][]): Promise<Certificate[]> {
  const copies = new Map<string, Component[][]>();
  for (const group of packetLists.flatMap((packets) => groupPackets(packets).groups)) {
    const primary = await readPublicKey(group[0]!.body).catch(() => null);
    if (primary === null) continue;
    append(copies, primary.fingerprint, group);
  }
  return Promise.all([...copies.values()].map((groups) => readCertificate(groups.flat())));
}

export function keysOf(certificate: Certificate): PublicKey[] {
  return [certificate.primary, ...[...certificate.subkeys.values()].map(({ key }) => key)];
}
