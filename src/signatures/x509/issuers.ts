import { Unsupported } from './algorithms.ts';
import type { Certificate } from './certificate.ts';

/** A signer's certificate and everything above it, linked by signatures that were checked. It may hold loops. */
export interface IssuerGraph {
  /** Has every certificate that was reached, nearest first. A root has no issuers. */
  issuers: Map<Certificate, Certificate[]>;
  /** Why a link that might exist was not checked. */
  obstacle: string | null;
}

/** How often one signature's own certificates are tried as issuers. The auditor's are always tried. */
const ENCLOSED_ATTEMPTS = 100;

export function bySubject(certificates: Iterable<Certificate>): Map<string, Certificate[]> {
  const groups = new Map<string, Certificate[]>();
  for (const certificate of certificates) {
    const group = groups.get(certificate.subject.key) ?? [];
    group.push(certificate);
    groups.set(certificate.subject.key, group);
  }
  return groups;
}

/** Names only suggest an issuer; its signature decides. */
export async function findIssuers(
  leaf: Certificate,
  auditors: ReadonlyMap<string, Certificate[]>,
  enclosed: ReadonlyMap<string, Certificate[]>,
): Promise<IssuerGraph> {
  const graph: IssuerGraph = { issuers: new Map([[leaf, []]]), obstacle: null };
  let attempts = ENCLOSED_ATTEMPTS;
  for (const [certificate, issuers] of graph.issuers) {
    if (certificate.selfIssued && (await certificate.signedBy(certificate.key)) === true) continue;
    const offered = enclosed.get(certificate.issuer.key) ?? [];
    if (offered.length > attempts) graph.obstacle = 'The signature encloses too many certificates to try them all.';
    const tried = offered.slice(0, attempts);
    attempts -= tried.length;
    for (const candidate of new Set([...(auditors.get(certificate.issuer.key) ?? []), ...tried])) {
      const signed = candidate !== certificate && (await certificate.signedBy(candidate.key));
      if (signed instanceof Unsupported) {
        graph.obstacle = `${certificate.title} was issued with ${signed.message}, which sigtrail cannot check.`;
      } else if (signed) {
        issuers.push(candidate);
        if (!graph.issuers.has(candidate)) graph.issuers.set(candidate, []);
      }
    }
  }
  return graph;
}

/** The certificate and all that lie above it. */
export function withAncestors({ issuers }: IssuerGraph, certificate: Certificate): Certificate[] {
  const reached = new Set([certificate]);
  for (const next of reached) for (const issuer of issuers.get(next)!) reached.add(issuer);
  return [...reached];
}
