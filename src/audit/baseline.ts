import type { Finding } from '../base/finding.ts';
import type { Oid } from '../git/repository.ts';

/** What one audit remembers for the next. Plain data. */
export interface Baseline {
  root: Oid | null;
  /** Whether the auditor chose the root or the signers path, and not the repository. */
  rootChosen: boolean;
  shiplogGenesis: Oid | null;
  /** By full ref name. */
  tips: Record<string, Oid>;
}

/** An earlier audit, as a later one is compared with it. */
export interface Memory {
  baseline: Baseline;
  /** Findings of earlier comparisons that the auditor has not accepted. They are reported again. */
  open: Finding[];
}

export interface Changes {
  newCommits: number;
  newRefs: string[];
  advancedRefs: string[];
  /** Changed roots, rewrites, roll-backs, and moved or deleted refs, with those still open. They are findings too. */
  open: Finding[];
}
