import type { Certificate } from './certificate.ts';
import { bySubject, findIssuers, type IssuerGraph, withAncestors } from './issuers.ts';
import { findPaths, type Path } from './paths.ts';
import { type RevocationStatus, revocationStatus } from './revocation.ts';
import type { TrustStore } from './trust-store.ts';

/** A signer's paths to the trusted certificates, whatever the commit. */
export interface SignerPaths {
  /** Never empty. If there is no `pathFault` and it is not `revoked`, each of these can make the signer trusted. */
  paths: Path[];
  pathFault: string | null;
  revoked: string | null;
  statuses: ReadonlyMap<Certificate, RevocationStatus>;
}

function missingLink(graph: IssuerGraph, attempt: Path): string {
  const { selfIssued, issuer, title } = attempt.at(-1)!;
  if (graph.obstacle) return graph.obstacle;
  if (selfIssued) return `The certificate path ends at ${title}, which is not among the trusted certificates.`;
  return `No trusted certificate vouches for the signer. The path stops at a certificate issued by “${issuer.text}”.`;
}

export async function pathsOf(leaf: Certificate, enclosed: Certificate[], store: TrustStore): Promise<SignerPaths> {
  const graph = await findIssuers(leaf, store.bySubject, bySubject(enclosed));
  const { sound, fault, attempt } = findPaths(leaf, graph, store.trusted);
  // Trusting an intermediate or a signer directly does not lift a revocation further up.
  const lineages = sound.map((path) => [...path.slice(0, -1), ...withAncestors(graph, path.at(-1)!)]);
  const reliedOn = new Set(lineages.flat());
  const onSoundPath = new Set(sound.flat());
  const isProven = (one: Certificate): boolean =>
    onSoundPath.has(one) || (store.bySubject.get(one.subject.key) ?? []).includes(one);
  const statuses = new Map<Certificate, RevocationStatus>();
  for (const [certificate, above] of graph.issuers) {
    const issuers = above.length === 0 && certificate.selfIssued ? [certificate] : above;
    const position = { issuers, hasProvenIssuer: issuers.some(isProven), reliedOn: reliedOn.has(certificate) };
    statuses.set(certificate, await revocationStatus(certificate, position, store.revocations));
  }
  const revocationAmong = (certificates: Certificate[]): string | null =>
    certificates.map((certificate) => statuses.get(certificate)!.revoked).find((why) => why !== null) ?? null;

  const unrevoked = sound.filter((_, at) => revocationAmong(lineages[at]!) === null);
  if (unrevoked.length > 0) return { paths: unrevoked, pathFault: null, revoked: null, statuses };
  const revoked = revocationAmong([...statuses.keys()]);
  if (sound.length > 0) return { paths: sound, pathFault: null, revoked, statuses };
  return { paths: [attempt], pathFault: fault ?? missingLink(graph, attempt), revoked, statuses };
}
