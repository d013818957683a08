import { enums } from 'openpgp';
import { type Bytes, decodeBinary } from '../../base/bytes.ts';
import { append } from '../../base/groups.ts';
import { groupPackets, type Subkey } from './certificate.ts';
import { verifies } from './maths.ts';
import { type Packet, TAG } from './packets.ts';
import { type PublicKey, signedFormOf } from './public-key.ts';
import { mayBeBy, readSignatures, type Signature, typeOfSignature } from './signature.ts';

const { keyRevocation, subkeyRevocation, certRevocation } = enums.signature;
const { keySuperseded, keyRetired, keyCompromised } = enums.reasonForRevocation;
const REASONS = new Map<number | null, string>([
  [keySuperseded, 'as superseded'],
  [keyRetired, 'as retired'],
  [keyCompromised, 'as compromised'],
]);

export interface Revocation {
  of: 'key' | 'subkey';
  time: number;
  /** A hard one voids every signature, a soft one only those made since. */
  hard: boolean;
  /** "as superseded". */
  reason: string;
}

export function isRevocation(body: Bytes): boolean {
  const type = typeOfSignature(body);
  return type === keyRevocation || type === subkeyRevocation;
}

/** Those of user IDs go too. */
export function withoutRevocations(packets: readonly Packet[]): Packet[] {
  const revokes = (body: Bytes): boolean => isRevocation(body) || typeOfSignature(body) === certRevocation;
  return packets.filter(({ tag, body }) => tag !== TAG.signature || !revokes(body));
}

export function revocationOf({ type, created, packet }: Signature): Revocation {
  const code = packet.reasonForRevocationFlag;
  return {
    of: type === keyRevocation ? 'key' : 'subkey',
    time: created,
    hard: code !== keySuperseded && code !== keyRetired,
    reason: REASONS.get(code) ?? 'with no reason given',
  };
}

async function validOf(
  signatures: readonly Signature[],
  revoker: PublicKey,
  covered: PublicKey[],
): Promise<Revocation[]> {
  const found: Revocation[] = [];
  for (const signature of signatures.filter((one) => mayBeBy(one, revoker))) {
    const data = covered.map((key) => signedFormOf(key, signature.version));
    if (await verifies(signature, revoker, data)) found.push(revocationOf(signature));
  }
  return found;
}

function ofType(type: enums.signature, bodies: readonly Bytes[]): Signature[] {
  const distinct = new Map(
    bodies.filter((body) => typeOfSignature(body) === type).map((body) => [decodeBinary(body), body]),
  );
  return readSignatures(distinct.values());
}

/** Subkey revocations that stand before any key, so that nothing says which subkey they mean. */
export function loneSubkeyRevocations(packets: readonly Packet[]): Signature[] {
  return ofType(subkeyRevocation, groupPackets(packets).loose);
}

/**
 * The revocations in some key files. One of a primary key counts wherever it stands, since joining files puts it after
 * another's key. A weak hash or an unknown subpacket does not excuse a revocation, which can only take away.
 */
export class Revocations {
  private readonly byIssuer = new Map<string | null, Signature[]>();
  /** Null unless subkey revocations count wherever they stand. */
  private readonly onSubkeys: Signature[] | null;
  private readonly lone: Signature[];
  private readonly answers = new Map<string, Promise<Revocation[]>>();

  /** `thorough` tries every subkey revocation on every subkey, as GnuPG does. That costs too much for hostile files. */
  constructor(files: readonly Packet[][], { thorough = false } = {}) {
    this.lone = files.flatMap(loneSubkeyRevocations);
    const bodies = files.flat().flatMap(({ tag, body }) => (tag === TAG.signature ? [body] : []));
    this.onSubkeys = thorough ? ofType(subkeyRevocation, bodies) : null;
    for (const signature of ofType(keyRevocation, bodies)) {
      if (signature.issuer === null) continue;
      append(this.byIssuer, signature.issuer, signature);
    }
  }

  /** `attached` are the signatures on the primary key in its certificate, which need not name their issuer. */
  ofPrimary(primary: PublicKey, attached: readonly Bytes[], revoker: PublicKey): Promise<Revocation[]> {
    const question = `${primary.fingerprint} ${revoker.fingerprint}`;
    if (!this.answers.has(question)) {
      const named = [revoker.fingerprint, revoker.keyId].flatMap((issuer) => this.byIssuer.get(issuer) ?? []);
      const unnamed = ofType(keyRevocation, attached).filter(({ issuer }) => issuer === null);
      this.answers.set(question, validOf(named.concat(unnamed), revoker, [primary]));
    }
    return this.answers.get(question)!;
  }

  ofSubkey(primary: PublicKey, { key, signatures }: Subkey, revoker: PublicKey): Promise<Revocation[]> {
    const candidates = this.onSubkeys ?? this.lone.concat(ofType(subkeyRevocation, signatures));
    return validOf(candidates, revoker, [primary, key]);
  }
}
