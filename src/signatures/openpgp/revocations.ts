import { enums } from 'openpgp';
import type { Bytes } from '../../base/bytes.ts';
import { verifies } from './maths.ts';
import { type Packet, TAG } from './packets.ts';
import { type PublicKey, signedFormOf } from './public-key.ts';
import { readSignatures, type Signature, typeOfSignature } from './signature.ts';

const { keyRevocation, subkeyRevocation } = enums.signature;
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

export function revocationOf({ type, created, packet }: Signature): Revocation {
  const code = packet.reasonForRevocationFlag;
  return {
    of: type === keyRevocation ? 'key' : 'subkey',
    time: created,
    hard: code !== keySuperseded && code !== keyRetired,
    reason: REASONS.get(code) ?? 'with no reason given',
  };
}

/**
 * Every revocation in some key files, wherever it stands in them: joining files puts one after another's key. Only the
 * maths ties it to a key. A weak hash or an unknown subpacket does not excuse it, since it can only take away.
 */
export class Revocations {
  private readonly byIssuer = new Map<string | null, Signature[]>();

  constructor(packets: readonly Packet[]) {
    const bodies = packets.filter(({ tag, body }) => tag === TAG.signature && isRevocation(body));
    for (const signature of readSignatures(bodies.map(({ body }) => body))) {
      if (!this.byIssuer.has(signature.issuer)) this.byIssuer.set(signature.issuer, []);
      this.byIssuer.get(signature.issuer)!.push(signature);
    }
  }

  /** Those that `revoker` made of a primary key, or of its subkey `key`. */
  async of(key: PublicKey, primary: PublicKey, revoker: PublicKey): Promise<Revocation[]> {
    const found: Revocation[] = [];
    const named = [revoker.fingerprint, revoker.keyId, null].flatMap((issuer) => this.byIssuer.get(issuer) ?? []);
    for (const signature of named) {
      const covered = signature.type === keyRevocation ? [primary] : [primary, key];
      const data = covered.map((one) => signedFormOf(one, signature.version));
      if (await verifies(signature, revoker, data)) found.push(revocationOf(signature));
    }
    return found;
  }
}
