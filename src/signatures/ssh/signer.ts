import type { Signer } from '../check.ts';
import type { Certificate, Credential } from './credential.ts';
import { readable } from './wire.ts';

export interface SshSigner extends Signer {
  format: 'ssh';
  /** The key, or its certificate if it has one, as in a `.pub` file. */
  text: string;
  /** Its authority's signature has been checked. Whether that authority counts has not. */
  certificate: Certificate | null;
}

export function isSshSigner(signer: Signer): signer is SshSigner {
  return signer.format === 'ssh';
}

/** Equal for two credentials only if OpenSSH takes them for the same: a certificate is not its plain key. */
export function idOf({ key, certificate }: Credential): string {
  return certificate ? `${key.fingerprint} ${certificate.digest}` : key.fingerprint;
}

export function signerOf(credential: Credential): SshSigner {
  const { key, certificate, text } = credential;
  return {
    format: 'ssh',
    id: idOf(credential),
    fingerprint: key.fingerprint,
    family: key.application === null ? key.material.scheme : `${key.material.scheme}-sk`,
    algorithm: key.algorithm,
    claims: certificate?.principals.map(readable) ?? [],
    needsKey: null,
    text,
    certificate,
  };
}
