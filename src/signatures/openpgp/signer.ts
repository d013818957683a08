import type { GoodSignature, Signer } from '../check.ts';

/** `fingerprint` is only whom the checker credits. Authority goes by `signingKey`, in the judge's own certificates. */
export interface OpenPgpSigner extends Signer {
  format: 'openpgp';
  /** The fingerprint of the primary key or subkey that made the signature. */
  signingKey: string;
  /** That key's packet, and those of the primary keys that own it, in base64: a lone revocation is checked on them. */
  keyPacket: string;
  ownerPackets: string[];
  hash: string;
  /** Seconds after which the signature says that it expires; null if it does not. */
  lifetime: number | null;
}

export function isOpenPgp(signer: Signer): signer is OpenPgpSigner {
  return signer.format === 'openpgp';
}

export type OpenPgpSignature = GoodSignature & { signer: OpenPgpSigner; signedAt: number };

export function isOpenPgpSignature(signature: GoodSignature): signature is OpenPgpSignature {
  return isOpenPgp(signature.signer) && signature.signedAt !== null;
}

/** Of a fingerprint of any version, or of a key id. */
export function keyIdOf(issuer: string): string {
  return issuer.length === 40 ? issuer.slice(-16) : issuer.slice(0, 16);
}
