import type { Finding } from '../base/finding.ts';
import type { CommitIndex, History } from '../git/history.ts';
import type { Oid, Repository } from '../git/repository.ts';
import type { ShiplogOutcome } from '../shiplog/index.ts';
import type { Chain } from '../trust/chain/outcome.ts';
import type { Judge } from '../trust/judge.ts';
import type { Ruling, Signatures } from '../trust/ruling.ts';
import type { Baseline, Changes } from './baseline.ts';
import type { Facts } from './facts.ts';
import type { Profile } from './profile.ts';

/** Which part of the history an audit answers for. The history may hold more, which authority was derived from. */
export interface Coverage {
  /** The refs in scope, by full name. */
  refs: string[];
  /** Where each stood; with a detached `HEAD` or the id that ends a range, if that is in scope. */
  tips: Map<string, Oid>;
  /** `ref` is null for a detached HEAD or a bare id; `tip` is `NO_COMMIT` if there is no main line. */
  mainLine: { ref: string | null; tip: CommitIndex };
  /** Columns by `CommitIndex`: 1 if the commit is reported; only shiplog refs reach it; its verdict decides the result. */
  inScope: Uint8Array;
  shiplogOnly: Uint8Array;
  counted: Uint8Array;
  /** The same, by position in `History.tags`. */
  tagInScope: Uint8Array;
  tagCounted: Uint8Array;
}

/** An audit that is still reading and checking. Its columns grow, and a check that is not in yet is undefined. */
export interface PartialAudit {
  history: History;
  signatures: Signatures;
}

/** A finished audit, in columns. `toReport` and the views are read from it. */
export interface Audit extends PartialAudit {
  result: 'pass' | 'fail';
  repository: Repository;
  profile: Profile;
  coverage: Coverage;
  /** Holds the profile's keys and the built-in ones. */
  judge: Judge;
  /** Indexed as `Signatures` is. */
  rulings: { commits: Ruling[]; tags: Ruling[]; mergetags: Map<CommitIndex, Ruling[]> };
  chain: Chain | null;
  shiplog: ShiplogOutcome | null;
  findings: Finding[];
  /** What this audit did not or could not check, a sentence each. */
  notChecked: string[];
  /** This audit's root and tips, for the next one to be compared with. */
  baseline: Baseline;
  /** Null unless an earlier baseline was given. */
  changes: Changes | null;
  /** What was read and checked, for a later audit of the same repository to reuse. */
  facts: Facts;
}
