import type { Finding } from '../base/finding.ts';
import type { CommitIndex, History } from '../git/history.ts';
import type { Repository } from '../git/repository.ts';
import type { ShiplogOutcome } from '../shiplog/index.ts';
import type { Chain } from '../trust/chain/outcome.ts';
import type { Judge } from '../trust/judge.ts';
import type { Ruling, Signatures } from '../trust/ruling.ts';
import type { Baseline, Changes } from './baseline.ts';
import type { Coverage } from './coverage.ts';
import type { Facts } from './facts.ts';
import type { FoundKeys } from './found-keys.ts';
import type { Profile } from './profile.ts';
import type { RefKinds } from './refs.ts';
import type { Request } from './request.ts';
import type { FilesReport } from './shipped-files.ts';

/** An audit that is still reading and checking. Its columns grow, and a check that is not in yet is undefined. */
export interface PartialAudit {
  history: History;
  signatures: Signatures;
}

/** An audit whose every object has its ruling. */
export interface Ruled extends PartialAudit {
  repository: Repository;
  profile: Profile;
  request: Request;
  /** The refs in scope, by full name. */
  refs: string[];
  kindOf: RefKinds;
  /** `ref` is null for a detached HEAD or a bare id; `tip` is `NO_COMMIT` if there is no main line. */
  mainLine: { ref: string | null; tip: CommitIndex };
  /** Holds the profile's keys and the built-in ones. */
  judge: Judge;
  /** The repository's own OpenPGP keys, where a signature lacked its key. */
  foundKeys: FoundKeys;
  /** Indexed as `Signatures` is. */
  rulings: { commits: Ruling[]; tags: Ruling[]; mergetags: Map<CommitIndex, Ruling[]> };
  chain: Chain | null;
  shiplog: ShiplogOutcome | null;
}

/** The same, once it is decided what counts. */
export interface Judged extends Ruled {
  coverage: Coverage;
}

/** A finished audit, in columns. `toReport` and the views are read from it. */
export interface Audit extends Judged {
  result: 'pass' | 'fail';
  findings: Finding[];
  /** What this audit did not or could not check, a sentence each. */
  notChecked: string[];
  /** Null unless files were compared. */
  files: FilesReport | null;
  /** This audit's root and tips, for the next one to be compared with. */
  baseline: Baseline;
  /** Null unless an earlier baseline was given. */
  changes: Changes | null;
  /** What was read and checked, for a later audit of the same repository to reuse. */
  facts: Facts;
}
