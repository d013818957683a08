import { utcTime } from '../../base/wording.ts';
import type { Explanation } from '../format.ts';
import { isWeakAlgorithm } from './algorithms.ts';
import type { Certificate } from './certificate.ts';
import { type Case, type Requirement, REQUIREMENTS, signingTime } from './requirements.ts';

function info(label: string, detail: string): Explanation {
  return { label, outcome: 'info', detail };
}

function unchecked(label: string, detail: string): Explanation {
  return { label, outcome: 'unchecked', detail };
}

/** Why the CRLs at hand leave it open whether this certificate is revoked; null if they do not. */
function coverageGap(found: Case, certificate: Certificate): string | null {
  const { coveredBy, ignoredCrl } = found.signer.statuses.get(certificate)!;
  if (coveredBy === null) {
    const ignored = ignoredCrl ? " (one in its issuer's name was signed by another key)" : '';
    return `no complete CRL covers ${certificate.title}${ignored}`;
  }
  if ((coveredBy.nextUpdate ?? Infinity) >= signingTime(found)) return null;
  return `the CRL for ${certificate.title} was out of date at the signing time`;
}

/** The trusted certificate at the top stands on the auditor's word; nobody revokes a root. */
function revocationGaps(found: Case): string[] {
  const { path, signer } = found;
  const anchored = path.length > 1 && (signer.pathFault === null || path.at(-1)!.selfIssued);
  return (anchored ? path.slice(0, -1) : path).flatMap((certificate) => coverageGap(found, certificate) ?? []);
}

function requirementLine(found: Case, { label, reason, fault, met }: Requirement): Explanation {
  const detail = fault(found);
  if (detail !== null) return { label, outcome: 'failed', detail };
  const gaps = reason === 'revoked' ? revocationGaps(found) : [];
  if (gaps.length > 0) return unchecked(label, `Revocation not checked: ${gaps.join('; ')}.`);
  return { label, outcome: 'passed', detail: met(found) };
}

function timeLine(found: Case): Explanation {
  const source =
    found.signedAt === null ? "The signature has no time, so the commit's or tag's serves" : 'From the signature';
  return info(
    'Signing time',
    `${utcTime(signingTime(found))}. ${source}. It is self-claimed: no third party confirms it.`,
  );
}

function certificateLine(certificate: Certificate, at: number): Explanation {
  const { subject, title, key, notBefore, notAfter, serial, fingerprint } = certificate;
  const facts = [
    subject.text || title,
    key.weak ? `${key.description} (weak)` : key.description,
    ...(!certificate.selfIssued && isWeakAlgorithm(certificate.algorithm) ? ['issued with SHA-1 (weak)'] : []),
    `valid from ${utcTime(notBefore)} to ${utcTime(notAfter)}`,
    `serial ${serial}`,
    `SHA-256 ${fingerprint}`,
  ];
  return info(at === 0 ? 'Certificate' : 'Issued by', facts.join('; '));
}

function sigstoreLines({ oidcIssuer, alternativeNames }: Certificate): Explanation[] {
  if (oidcIssuer === null) return [];
  return [
    info('Sigstore identity', alternativeNames.map(({ text }) => text).join(', ')),
    info('OIDC issuer', oidcIssuer),
    unchecked('Transparency log', 'The transparency log is not checked, so nothing confirms the signing time.'),
  ];
}

/** Made from the same requirements as the verdict, so the two cannot disagree. */
export function explain(found: Case): Explanation[] {
  return [
    ...REQUIREMENTS.map((requirement) => requirementLine(found, requirement)).reverse(),
    timeLine(found),
    ...sigstoreLines(found.path[0]!),
    ...found.path.map(certificateLine),
  ];
}
