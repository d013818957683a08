import type { Profile } from '../audit/profile.ts';
import type { Failure } from '../base/errors.ts';
import type { RepositorySettings, StoredKey, StoredRepository } from '../engine/engine.ts';
import type { PickedFiles } from '../files/picked.ts';
import { settingsIn } from '../storage/records.ts';

/** Keys, pins, rules and scope that somebody else brought. They hold for one visit and are never stored. */
export interface Claims {
  /** Who brought them, to fit into a sentence: "this link". */
  by: string;
  profile: Profile;
}

/** A repository that is ready to be audited. */
export interface Visit {
  repository: StoredRepository;
  /** Null where the auditor's own settings apply. */
  claims: Claims | null;
  /** Why the copy could not be brought up to date, if it could not. */
  stale: Failure | null;
  /** What its audits compare with the tree. They are never stored. */
  files?: PickedFiles | null;
}

export const THE_EXAMPLE = 'the example';
export const EVIDENCE_SENDER = "the evidence file's sender";

export function visitStored(repository: StoredRepository, withClaims: boolean): Visit {
  const claims = withClaims && repository.evidence && { by: EVIDENCE_SENDER, profile: repository.evidence.profile };
  return { repository, claims: claims || null, stale: null };
}

/**
 * Evidence holds only what its own audit read, so its scope stays where its keys and pins are set aside.
 * The auditor's own choices win, and the sender has no say in how the auditor's pin is followed.
 */
function withScopeOf(sent: Profile, own: RepositorySettings): RepositorySettings {
  const { refs, range } = own.refs.length > 0 || own.range ? own : sent;
  const { require, minSigners } = own.require ? own : sent;
  const acceptCleanMerges = own.acceptCleanMerges ?? sent.acceptCleanMerges;
  const chain = own.root
    ? {}
    : { noChain: own.noChain || sent.noChain, signersPath: own.signersPath ?? sent.signersPath };
  return { ...own, refs, range, require, minSigners, acceptCleanMerges, ...chain };
}

export function settingsOf({ repository, claims }: Pick<Visit, 'repository' | 'claims'>): RepositorySettings {
  if (claims) return settingsIn(claims.profile);
  return repository.evidence ? withScopeOf(repository.evidence.profile, repository.settings) : repository.settings;
}

export function keysFor(repository: StoredRepository, stored: StoredKey[]): StoredKey[] {
  return stored.filter((key) => key.repository === null || key.repository === repository.id);
}

/** The visit's keys, and those of the auditor's that apply to its repository. */
export function profileOf(visit: Visit, settings: RepositorySettings, stored: StoredKey[]): Profile {
  const own = keysFor(visit.repository, stored).map(({ item, role, origin, label, forge }) => {
    return { item, role, origin, label, forge };
  });
  const brought = visit.claims?.profile;
  return { ...settings, keys: [...own, ...(brought?.keys ?? [])], keyProblems: brought?.keyProblems ?? [] };
}

/** The two pins share one origin, so it becomes the auditor's only when no pin of somebody else's is left. */
export function withChange(settings: RepositorySettings, change: Partial<RepositorySettings>): RepositorySettings {
  const next = { ...settings, ...change };
  const pins = ({ root, shiplog }: RepositorySettings): (string | null)[] => [root, shiplog.root];
  const anyKept = pins(next).some((pin, at) => pin !== null && pin === pins(settings)[at]);
  return { ...next, pinOrigin: anyKept ? settings.pinOrigin : 'auditor' };
}
