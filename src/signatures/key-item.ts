import type { Bytes } from '../base/bytes.ts';
import type { SignatureFormatName } from './check.ts';

export type KeyKind =
  | 'ssh-key'
  | 'ssh-signer'
  | 'ssh-authority'
  | 'ssh-certificate'
  | 'ssh-krl'
  | 'ssh-fingerprint'
  | 'openpgp-key'
  | 'openpgp-revocation'
  | 'openpgp-fingerprint'
  | 'x509-certificate'
  | 'x509-crl'
  | 'sigstore-identity'
  | 'sigstore-root';

/** Kinds that can only take authority away. */
export const REVOCATION_KINDS: readonly KeyKind[] = ['ssh-krl', 'openpgp-revocation', 'x509-crl'];

/** One thing out of a key file, as plain data. Only `format`, `kind` and `content` may decide a verdict. */
export interface KeyItem {
  format: SignatureFormatName;
  kind: KeyKind;
  /** The SHA-256 of `content`, in hex. */
  id: string;
  /** The item alone, public parts only, as a file that `readKeys` and the format's own tool both read. */
  content: Bytes;
  /** As in a report's `key`; null for what is not one key, such as a revocation list. */
  fingerprint: string | null;
  /** One line: "Ed25519", "Revocation list, 3 keys". */
  description: string;
  identities: string[];
  validFrom: number | null;
  validUntil: number | null;
  /** Further facts for the auditor, a sentence each. */
  notes: string[];
}

/** Whether an item only names a key, which a signature or the repository must then supply. */
export function isFingerprint({ kind }: KeyItem): boolean {
  return kind === 'ssh-fingerprint' || kind === 'openpgp-fingerprint';
}

export interface KeyFile {
  bytes: Bytes;
  /** The bytes as `decodeSavedText` reads them; null if they are binary. */
  text: string | null;
}

export interface KeyProblem {
  /**
   * `private-key` refuses the whole file; `line-ignored` is a signers line that OpenSSH would skip; a `note` says how a
   * file that is whole was understood.
   */
  kind: 'private-key' | 'line-ignored' | 'unreadable' | 'note';
  line: number | null;
  message: string;
  /** Set where what cannot be read shows a revocation. That refuses the whole file, whatever it was given for. */
  losesRevocation?: true;
}

export interface KeyReading {
  items: KeyItem[];
  problems: KeyProblem[];
}
