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
  /** `ref` is null for a detached HEAD, and `named` says that the auditor chose it. Version 0.1.0 did not keep it. */
  mainLine?: { ref: string | null; oid: Oid; named: boolean } | null;
  /** The branch that HEAD last named. At `tip` and `tag` its removals apply, whatever the main line is. */
  head?: { ref: string; oid: Oid } | null;
  /** Whether `tips` has every branch, tag and shiplog ref of the source. Version 0.1.0 kept only those in scope. */
  hasEveryRef?: boolean;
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
