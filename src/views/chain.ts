import type { Audit } from '../audit/result.ts';
import { NO_COMMIT } from '../git/history.ts';
import type { Oid } from '../git/repository.ts';
import type { InceptionCheck } from '../trust/chain/outcome.ts';

export { lanesOf as lanes } from './lanes.ts';
export { trustPathOf as trustPath } from './trust-path.ts';

export interface ChainRoot {
  oid: Oid;
  pinned: boolean;
  /** False if the pin is not in the main line's history. */
  found: boolean;
  scheme: string;
  signersPath: string | null;
  inception: InceptionCheck[];
  /** Commits in scope that come before the root. */
  earlierCommits: number;
  /** A later commit that would cover branches which were merged from before the root. */
  laterRoot: Oid | null;
}

export function chainRoot({ chain, coverage, findings }: Audit): ChainRoot | null {
  if (!chain) return null;
  const { rootOid: oid, pinned, scheme, signersPath, inception } = chain;
  return {
    oid,
    pinned,
    scheme,
    signersPath,
    inception,
    found: chain.root !== NO_COMMIT,
    earlierCommits: chain.beforeRoot.reduce((total, before, commit) => total + (before & coverage.inScope[commit]!), 0),
    laterRoot: findings.find(({ code }) => code === 'later-root-suggested')?.oid ?? null,
  };
}

/** The one commit whose id starts so, for choosing a commit to trace. Never for a pin, which needs the whole id. */
export function commitByPrefix({ history }: Audit, prefix: string): Oid | null {
  const matches = history.oids.filter((oid) => oid.startsWith(prefix.trim().toLowerCase()));
  return matches.length === 1 ? matches[0]! : null;
}
