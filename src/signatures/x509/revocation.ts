import type { Certificate } from './certificate.ts';
import { type Crl, describeEntry } from './crl.ts';

export interface Revocations {
  crls: readonly Crl[];
  /** By key, not by fingerprint: anyone can alter an ECDSA certificate's bytes and leave it valid. */
  keys: ReadonlySet<string>;
}

export interface RevocationStatus {
  /** Why the certificate is revoked, in a sentence; else null. */
  revoked: string | null;
  /** The newest complete CRL that its issuer signed. */
  coveredBy: Crl | null;
  /** Whether a CRL in its issuer's name was passed over, because another key signed it. */
  ignoredCrl: boolean;
}

/** A certificate's place in one signer's graph. */
export interface Position {
  issuers: Certificate[];
  /** Whether an issuer is the auditor's, or leads to a trusted certificate. */
  hasProvenIssuer: boolean;
  /** Whether trust in the signer rests on this certificate. */
  reliedOn: boolean;
}

/**
 * `unknown` where the CRL uses an algorithm that we lack, or the issuer's key is not known for sure: anyone can make up
 * a key that fits a certificate's signature, and enclose it as the issuer's.
 */
async function issuerSigned(crl: Crl, certificate: Certificate, position: Position): Promise<boolean | 'unknown'> {
  const answers = await Promise.all(position.issuers.map(({ key }) => crl.signedBy(key)));
  if (answers.includes(true)) return true;
  if (position.hasProvenIssuer) return answers.every((answer) => answer === false) ? false : 'unknown';
  const [claimed, wanted] = [crl.issuerKeyId, certificate.issuerKeyId];
  return claimed !== null && wanted !== null && claimed !== wanted ? false : 'unknown';
}

/**
 * A listed certificate is revoked whatever the dates, since the signing time is the signer's own claim. Where it is
 * relied on, so is one on a CRL that cannot be checked: else a signer could escape by leaving out the issuer.
 */
export async function revocationStatus(
  certificate: Certificate,
  position: Position,
  { crls, keys }: Revocations,
): Promise<RevocationStatus> {
  const status: RevocationStatus = { revoked: null, coveredBy: null, ignoredCrl: false };
  if (keys.has(certificate.key.id)) status.revoked = `The key of ${certificate.title} was given as revoked.`;
  for (const crl of crls.filter(({ issuer }) => issuer.key === certificate.issuer.key)) {
    const signed = await issuerSigned(crl, certificate, position);
    const entry = crl.entries.get(certificate.serial);
    if (signed === false) status.ignoredCrl = true;
    else if (signed === true && entry) {
      status.revoked = `The issuer of ${certificate.title} revoked it ${describeEntry(entry)}.`;
    } else if (entry && position.reliedOn) {
      status.revoked ??= `${certificate.title} is on a CRL in its issuer's name, whose signature cannot be checked.`;
    } else if (signed === true && !crl.partial && crl.thisUpdate > (status.coveredBy?.thisUpdate ?? -Infinity)) {
      status.coveredBy = crl;
    }
  }
  return status;
}
