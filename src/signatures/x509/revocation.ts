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

/** `unknown` where the issuer's certificate is not at hand, or the CRL uses an algorithm that we lack. */
async function issuerSigned(crl: Crl, certificate: Certificate, issuers: Certificate[]): Promise<boolean | 'unknown'> {
  if (issuers.length === 0) {
    const [claimed, wanted] = [crl.issuerKeyId, certificate.issuerKeyId];
    return claimed !== null && wanted !== null && claimed !== wanted ? false : 'unknown';
  }
  const answers = await Promise.all(issuers.map(({ key }) => crl.signedBy(key)));
  return answers.includes(true) || (answers.every((answer) => answer === false) ? false : 'unknown');
}

/**
 * A listed certificate is revoked whatever the dates, since the signing time is the signer's own claim. Where it is
 * `reliedOn`, so is one on a CRL that cannot be checked: else a signer could escape by leaving out the issuer.
 */
export async function revocationStatus(
  certificate: Certificate,
  issuers: Certificate[],
  { crls, keys }: Revocations,
  reliedOn: boolean,
): Promise<RevocationStatus> {
  const status: RevocationStatus = { revoked: null, coveredBy: null, ignoredCrl: false };
  if (keys.has(certificate.key.id)) status.revoked = `The key of ${certificate.title} was given as revoked.`;
  for (const crl of crls.filter(({ issuer }) => issuer.key === certificate.issuer.key)) {
    const signed = await issuerSigned(crl, certificate, issuers);
    const entry = crl.entries.get(certificate.serial);
    if (signed === false) status.ignoredCrl = true;
    else if (signed === true && entry) {
      status.revoked = `The issuer of ${certificate.title} revoked it ${describeEntry(entry)}.`;
    } else if (entry && reliedOn) {
      status.revoked ??= `${certificate.title} is on a CRL in its issuer's name, whose signature cannot be checked.`;
    } else if (signed === true && !crl.partial && crl.thisUpdate > (status.coveredBy?.thisUpdate ?? -Infinity)) {
      status.coveredBy = crl;
    }
  }
  return status;
}
