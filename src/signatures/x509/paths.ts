import { actsAsAuthority, type Certificate } from './certificate.ts';
import type { IssuerGraph } from './issuers.ts';
import { forbiddenName } from './name-constraints.ts';

/** From the signer's certificate up. Each one was signed by the next. */
export type Path = readonly Certificate[];

export interface PathSearch {
  /** Paths that end at a trusted certificate and break no constraint, shortest first. Times are not yet judged. */
  sound: Path[];
  /** What is wrong with the shortest path to a trusted certificate that is not sound. */
  fault: string | null;
  /** That path, or else the longest that was found. */
  attempt: Path;
}

const LONGEST_PATH = 12;
/** Certificates that sign each other give exponentially many paths. Giving up can only withhold trust. */
const MOST_PATHS = 500;
const MOST_NAME_COMPARISONS = 10_000;

function constraintFault(issuer: Certificate, below: Path): string | null {
  if (!issuer.nameConstraints) return null;
  // An authority's renewal of itself is exempt; the signer's own certificate never is.
  const names = below.filter(({ selfIssued }, at) => at === 0 || !selfIssued).flatMap(({ names }) => names);
  const { permitted, excluded } = issuer.nameConstraints;
  if (names.length * (permitted.length + excluded.length) > MOST_NAME_COMPARISONS) {
    return `${issuer.title} has too many name constraints to check.`;
  }
  const name = forbiddenName(names, issuer.nameConstraints);
  return name ? `The name constraints of ${issuer.title} do not let it vouch for ${name.text}.` : null;
}

function issuerFault(issuer: Certificate, below: Path, isAnchor: boolean): string | null {
  if (!(isAnchor ? actsAsAuthority(issuer) : issuer.isAuthority)) {
    return `${issuer.title} issued a certificate, but is not a certificate authority.`;
  }
  if (!issuer.maySignCertificates) return `The key usage of ${issuer.title} does not let it issue certificates.`;
  if (below.slice(1).filter(({ selfIssued }) => !selfIssued).length > issuer.pathLength) {
    return `The path is longer than ${issuer.title} allows.`;
  }
  return constraintFault(issuer, below);
}

/** RFC 5280, section 6, but for times and revocation. The trusted certificate's own constraints bind too. */
function faultOf(path: Path): string | null {
  for (const [at, certificate] of path.entries()) {
    const [extension] = certificate.notUnderstood;
    if (extension) return `${certificate.title} has a critical extension that sigtrail does not know: ${extension}.`;
    const fault = at === 0 ? null : issuerFault(certificate, path.slice(0, at), at === path.length - 1);
    if (fault) return fault;
  }
  return null;
}

export function findPaths(leaf: Certificate, graph: IssuerGraph, trusted: ReadonlySet<Certificate>): PathSearch {
  const search: PathSearch = { sound: [], fault: null, attempt: [leaf] };
  const paths: Path[] = [[leaf]];
  for (const path of paths) {
    const top = path.at(-1)!;
    if (search.fault === null) search.attempt = path;
    if (trusted.has(top)) {
      const fault = faultOf(path);
      if (fault === null) search.sound.push(path);
      else search.fault ??= fault;
    }
    if (path.length === LONGEST_PATH) continue;
    for (const issuer of graph.issuers.get(top)!) {
      if (paths.length < MOST_PATHS && !path.includes(issuer)) paths.push([...path, issuer]);
    }
  }
  return search;
}
