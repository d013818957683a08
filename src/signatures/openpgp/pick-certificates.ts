import { type Bytes, decodeBinary } from '../../base/bytes.ts';
import { append } from '../../base/groups.ts';
import { KEY_SEARCH } from '../../base/key-search-limits.ts';
import { Pace } from '../../base/pace.ts';
import type { KeyItem } from '../key-item.ts';
import { findArmor } from './armor.ts';
import { type Component, groupPackets, readCertificate } from './certificate.ts';
import { itemOf } from './key-items.ts';
import { type Packet, SECRET_TAGS, splitPackets, TAG } from './packets.ts';
import { type PublicKey, readPublicKey } from './public-key.ts';
import { isRevocation } from './revocations.ts';
import { primaryFacts } from './self-signatures.ts';
import { mayBeBy, readSignatures } from './signature.ts';

const KEY_TAGS: number[] = [TAG.publicKey, TAG.publicSubkey];
/** A key has to be parsed and hashed, and so counts as this many packets. */
const KEY_COST = 10;

export interface PickedCertificate {
  /** Every copy merged, without what other keys have certified. */
  item: KeyItem;
  /** Of its primary key and subkeys. */
  keyIds: string[];
  /** The positions of the files that hold a copy or a revocation of it. */
  files: number[];
}

interface Copy {
  file: number;
  primary: PublicKey;
  keyIds: string[];
  components: Component[];
}

/** Cuts a file into its blocks, and stops once they hold more packets than a file may. */
function blocksOf(bytes: Bytes): ReturnType<typeof splitPackets>[] {
  let room = KEY_SEARCH.filePackets + 1;
  const binary = splitPackets(bytes, room);
  if (binary.whole || binary.packets.length === room) return [binary];
  return findArmor(decodeBinary(bytes)).flatMap(({ content }) => {
    if (typeof content === 'string') return [];
    const block = splitPackets(content, room);
    room -= block.packets.length;
    return block;
  });
}

/** Knows which keys some files show, without having checked a signature in them. */
class Catalogue {
  readonly copies = new Map<string, Copy[]>();
  readonly skipped = new Set<string>();
  /** Whether a file of an ordinary size was passed over, because others had used the limit up. */
  isCrowded = false;
  /** By the fingerprint or key id of their issuer. A revocation counts wherever it stands. */
  private readonly revocations = new Map<string | null, { file: number; body: Bytes }[]>();
  private packetsLeft: number = KEY_SEARCH.allPackets;
  private signaturesLeft: number = KEY_SEARCH.allSignatures;

  constructor(private readonly pace: Pace) {}

  async add(bytes: Bytes, file: number): Promise<void> {
    const blocks = blocksOf(bytes);
    const all = blocks.flatMap(({ packets }) => packets);
    if (all.some(({ tag }) => SECRET_TAGS.includes(tag))) return;
    const cost = all.reduce((total, { tag }) => total + (KEY_TAGS.includes(tag) ? KEY_COST : 1), 0);
    if (cost > Math.min(KEY_SEARCH.filePackets, this.packetsLeft)) {
      this.isCrowded ||= cost <= KEY_SEARCH.filePackets;
      return void this.skipped.add('A key file was passed over: there are too many keys and signatures to read.');
    }
    this.packetsLeft -= cost;
    // A damaged block is passed over whole, since the part that was lost may have held a revocation.
    for (const { packets } of blocks.filter(({ whole }) => whole)) {
      for (const components of groupPackets(packets).groups) await this.addCopy(components, file);
      for (const { tag, body } of packets) {
        const [revocation] = tag === TAG.signature && isRevocation(body) ? readSignatures([body]) : [];
        if (revocation) append(this.revocations, revocation.issuer, { file, body });
      }
    }
  }

  /** The positions of the files that hold a copy or a revocation of it. */
  filesOf(fingerprint: string): number[] {
    const copies = this.copies.get(fingerprint) ?? [];
    return [...new Set([...copies, ...this.revocationsOf(fingerprint)].map(({ file }) => file))];
  }

  /** Null if checking all its copies would take too long. Leaving some out could hide a revocation. */
  async merge(fingerprint: string): Promise<(PickedCertificate & { revokers: string[] }) | null> {
    const copies = this.copies.get(fingerprint)!;
    const { primary } = copies[0]!;
    const revocations = this.revocationsOf(fingerprint);
    const isOwn = (body: Bytes): boolean =>
      isRevocation(body) || readSignatures([body]).some((signature) => mayBeBy(signature, primary));

    const united = new Map<string, Packet & { signatures: Map<string, Bytes> }>();
    const all = copies.flatMap(({ components }) => components);
    for (const { tag, body, signatures } of [...all, { ...all[0]!, signatures: revocations.map(({ body }) => body) }]) {
      if (tag === TAG.userAttribute) continue;
      const name = `${tag} ${decodeBinary(body)}`;
      if (!united.has(name)) united.set(name, { tag, body, signatures: new Map() });
      for (const signature of signatures.filter(isOwn))
        united.get(name)!.signatures.set(decodeBinary(signature), signature);
      if (this.pace.due) await this.pace.rest();
    }
    const components = [...united.values()].map((one) => ({ ...one, signatures: [...one.signatures.values()] }));
    const cost = components.reduce((total, { signatures }) => total + Math.max(signatures.length, 1), 0);
    if (cost > Math.min(KEY_SEARCH.certificateSignatures, this.signaturesLeft)) {
      this.skipped.add(`The key ${fingerprint} was passed over: there are too many signatures to check.`);
      return null;
    }
    this.signaturesLeft -= cost;
    return {
      item: await itemOf(components),
      keyIds: [...new Set(copies.flatMap(({ keyIds }) => keyIds))],
      files: this.filesOf(fingerprint),
      revokers: (await primaryFacts(await readCertificate(components))).revokers,
    };
  }

  private revocationsOf(fingerprint: string): { file: number; body: Bytes }[] {
    const primary = this.copies.get(fingerprint)?.[0]!.primary;
    return primary ? [fingerprint, primary.keyId].flatMap((issuer) => this.revocations.get(issuer) ?? []) : [];
  }

  private async addCopy(components: Component[], file: number): Promise<void> {
    const keys: (PublicKey | null)[] = [];
    for (const { tag, body } of components) {
      if (KEY_TAGS.includes(tag)) keys.push(await readPublicKey(body).catch(() => null));
      if (this.pace.due) await this.pace.rest();
    }
    const [primary] = keys;
    if (!primary) return;
    const copy = { file, primary, components, keyIds: keys.flatMap((key) => key?.keyId ?? []) };
    append(this.copies, primary.fingerprint, copy);
  }
}

export interface Wanted {
  keyIds: ReadonlySet<string>;
  /** Primary keys that are taken first, whether or not they show one of `keyIds`. */
  fingerprints: ReadonlySet<string>;
  /** Primary keys that are never taken. */
  except: ReadonlySet<string>;
}

/**
 * The wanted certificates in key files that nobody vouches for, and those that may revoke them. Only their own
 * signatures are checked, so a project's hundreds of other keys cost little. `excepted` are the files of those never taken.
 */
export async function pickCertificates(
  files: readonly Bytes[],
  { keyIds, fingerprints, except }: Wanted,
  signal?: AbortSignal,
): Promise<{ picked: PickedCertificate[]; excepted: number[]; skipped: string[]; isCrowded: boolean }> {
  const catalogue = new Catalogue(new Pace(signal));
  for (const [position, bytes] of files.entries()) await catalogue.add(bytes, position);

  const showsWanted = (copy: Copy): boolean => copy.keyIds.some((keyId) => keyIds.has(keyId));
  const holders = [...catalogue.copies].filter(([, copies]) => copies.some(showsWanted));
  const picked: PickedCertificate[] = [];
  // The set grows as it is gone through.
  const due = new Set([...fingerprints, ...holders.map(([fingerprint]) => fingerprint)]);
  for (const fingerprint of due) {
    const merged =
      catalogue.copies.has(fingerprint) && !except.has(fingerprint) && (await catalogue.merge(fingerprint));
    if (!merged || merged.item.kind !== 'openpgp-key') continue;
    const { revokers, ...certificate } = merged;
    picked.push(certificate);
    for (const revoker of revokers) due.add(revoker);
  }
  const excepted = [...except].flatMap((fingerprint) => catalogue.filesOf(fingerprint));
  return { picked, excepted, skipped: [...catalogue.skipped], isCrowded: catalogue.isCrowded };
}
