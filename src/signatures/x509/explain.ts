import { utcTime } from '../../base/wording.ts';
import type { Explanation } from '../format.ts';
import { PUBLIC_ROOT_DATE } from '../sigstore.ts';
import { isWeakAlgorithm } from './algorithms.ts';
import type { Certificate } from './certificate.ts';
import { type Case, type Requirement, requirementsFor, signingTime } from './requirements.ts';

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
  if (typeof found.signer.logEntry?.loggedAt === 'number') {
    return info(
      'Signing time',
      `${utcTime(signingTime(found))}. It is the transparency log's, not the signer's claim.`,
    );
  }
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

function logLines({ signer: { logEntry }, path }: Case): Explanation[] {
  const label = 'Transparency log';
  if (logEntry === null) {
    const detail = 'The signature carries no log entry, and no log is contacted, so nothing confirms the signing time.';
    return path[0]!.oidcIssuer === null ? [] : [unchecked(label, detail)];
  }
  if (logEntry.loggedAt === null) return [unchecked(label, logEntry.fault)];
  const detail = `Entry ${logEntry.index} of ${logEntry.log}. Its signed timestamp, inclusion proof and checkpoint hold.`;
  return [{ label, outcome: 'passed', detail }];
}

function sigstoreLines({ signer, path }: Case): Explanation[] {
  const { oidcIssuer, alternativeNames } = path[0]!;
  if (oidcIssuer === null) return [];
  const roots = `Sigstore's public root as of ${PUBLIC_ROOT_DATE}, which is built in, and any CA that was given as trusted.`;
  return [
    info('Sigstore identity', alternativeNames.map(({ text }) => text).join(', ')),
    info('OIDC issuer', oidcIssuer),
    ...(signer.isListed === null ? [] : [info('Roots consulted', roots)]),
  ];
}

/** Made from the same requirements as the verdict, so the two cannot disagree. */
export function explain(found: Case): Explanation[] {
  return [
    ...requirementsFor(found.signer)
      .map((requirement) => requirementLine(found, requirement))
      .reverse(),
    timeLine(found),
    ...logLines(found),
    ...sigstoreLines(found),
    ...found.path.map(certificateLine),
  ];
}
