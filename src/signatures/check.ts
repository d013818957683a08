export type SignatureFormatName = 'ssh' | 'openpgp' | 'x509';

/**
 * The key that made a good signature, as plain data that can cross a worker boundary and be stored.
 * A format adds the fields that its keyring needs.
 */
export interface Signer {
  format: SignatureFormatName;
  /** Equal only if every other field is: it covers a certificate, a subkey or enclosed intermediates too. */
  id: string;
  /** The report's `key`. */
  fingerprint: string;
  /** The key's family: `ed25519`, `ed448`, `ecdsa`, `rsa`, `dsa`, `ed25519-sk` or `ecdsa-sk`. */
  family: string;
  /** For people: "Ed25519", "RSA 4096", "ECDSA P-256 (FIDO)". */
  algorithm: string;
  /** Names and emails that the key or certificate claims for itself. Nobody has vouched for them yet. */
  claims: readonly string[];
  /** For a certificate that names an OIDC issuer, as Sigstore's do: whom it was issued to, and on whose word. */
  identity?: { name: string; issuer: string };
  /** The `KeyItem.id` without which this check would have been `no-key`; null if the signature carries its key. */
  needsKey: string | null;
}

export interface GoodSignature {
  status: 'good';
  format: SignatureFormatName;
  signer: Signer;
  /** The time that the signature itself claims, in seconds, if it has one. */
  signedAt: number | null;
  /** What is weak about it, such as "SHA-1"; else null. */
  weakness: string | null;
  /** What a FIDO token attested; else null. */
  fido: { touch: boolean; pin: boolean } | null;
}

interface Failed {
  /** Null if the armor is of no known format. */
  format: SignatureFormatName | null;
  /** The key that the signature claims, if that much could be read. */
  key: string | null;
  /** A sentence that names the cause. */
  detail: string;
}

export interface InvalidSignature extends Failed {
  status: 'invalid';
  reason: 'bad-signature' | 'malformed';
}

export interface UnverifiableSignature extends Failed {
  status: 'unverifiable';
  reason: 'no-key' | 'unsupported';
  /** With `no-key`: the whole fingerprint that the signature claims, or the key id where it gives no more. */
  issuer?: string;
}

/** Whether the maths is right. It depends on the bytes and a key alone, and says nothing of authority. */
export type Check = GoodSignature | InvalidSignature | UnverifiableSignature;

export function keyOf(check: Check | null): string | null {
  if (check === null) return null;
  return check.status === 'good' ? check.signer.fingerprint : check.key;
}
