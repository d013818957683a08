import type { Oid } from '../git/repository.ts';
import type { Rules } from '../rules/rules.ts';
import { NO_SHIPLOG_OPTIONS, type ShiplogOptions } from '../shiplog/options.ts';
import type { KeyProblem } from '../signatures/key-item.ts';
import type { AuditorKey, Origin } from '../trust/keys/auditor-key.ts';
import type { Level } from './level.ts';

/** Everything that an auditor brings to an audit: keys, pins, rules and scope. Plain data. */
export interface Profile {
  keys: AuditorKey[];
  /** What could not be read in the files that `keys` came from. Each becomes a warning. */
  keyProblems: (KeyProblem & { file: string })[];
  /** Full or short names; none means all. */
  refs: string[];
  /** Reports only what `to` reaches and `from` does not. Each is a ref or an object id. */
  range: { from: string[]; to: string } | null;
  /** The pinned root of the chain. */
  root: Oid | null;
  /** Whose word the two pins are. */
  pinOrigin: Origin;
  signersPath: string | null;
  noChain: boolean;
  /** What must be trusted; `commits` where absent, as it is in whatever version 0.1.0 stored. */
  require?: Level;
  /** With the level `tag`: by how many signers. */
  minSigners?: number | null;
  acceptCleanMerges?: boolean;
  /** Globs for the paths at which compared files may differ from the tree. */
  filesExcept?: string[];
  shiplog: ShiplogOptions;
  rules: Rules | null;
}

export function emptyProfile(): Profile {
  return {
    keys: [],
    keyProblems: [],
    refs: [],
    range: null,
    root: null,
    pinOrigin: 'auditor',
    signersPath: null,
    noChain: false,
    shiplog: { ...NO_SHIPLOG_OPTIONS },
    rules: null,
  };
}

/** The scope that a source's address gives holds where the auditor names none. */
export function withDefaultScope(profile: Profile, scope: Pick<Profile, 'refs' | 'range'> | undefined): Profile {
  return profile.refs.length > 0 || profile.range ? profile : { ...profile, ...scope };
}
