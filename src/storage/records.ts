import type { Answered } from '../audit/answer.ts';
import type { Memory } from '../audit/baseline.ts';
import type { Facts } from '../audit/facts.ts';
import type { Profile } from '../audit/profile.ts';
import type { Rules } from '../rules/rules.ts';
import type { AuditorKey } from '../trust/keys/auditor-key.ts';

/** The auditor's choices for one stored repository; its keys are kept with the other keys. */
export type RepositorySettings = Omit<Profile, 'keys' | 'keyProblems'>;

export function settingsIn(profile: Profile): RepositorySettings {
  const settings: Partial<Profile> & RepositorySettings = { ...profile };
  delete settings.keys;
  delete settings.keyProblems;
  return settings;
}

export interface StoredRepository {
  id: string;
  name: string;
  source:
    | { kind: 'remote' | 'download'; url: string; proxy: string | null }
    | { kind: 'github'; url: string; proxy: string | null; api: string }
    | { kind: 'file' | 'folder' };
  /** On GitHub: what its address singles out, or else its newest release and its tip. */
  opensOn?: Pick<Profile, 'refs' | 'range'>;
  /** A link gets copies of its own, and never sees or changes the auditor's. */
  openedBy: 'auditor' | 'link';
  bytes: number;
  /** Milliseconds since 1970. */
  updatedAt: number;
  settings: RepositorySettings;
  /** What an evidence file's sender claims; null for any other source. */
  evidence: { profile: Profile; madeAt: string | null } | null;
  lastResult: 'pass' | 'fail' | null;
  /** Holds only beside a `lastResult`. Version 0.1.0 stored none. */
  lastAnswer?: Answered;
}

export interface RepositoryRecord extends StoredRepository {
  /** Changes with each import or update, so that a tab can tell that what it has open is out of date. */
  revision: string;
  /** Changes when an update drops objects. Facts that were learnt from those may then no longer be used. */
  lineage: string;
}

export interface StoredKey extends AuditorKey {
  /** The one repository that it applies to; null for all. */
  repository: string | null;
}

export interface RuleTemplate {
  name: string;
  rules: Rules;
}

export interface StorageState {
  /** False if the browser denies storage or the visit is a guest's: all is then kept in memory. */
  durable: boolean;
  /** Whether the browser promised not to evict the store. */
  persisted: boolean;
  usedBytes: number | null;
  quotaBytes: number | null;
  /** What the user must be told once, such as an import that a closed tab cut short. */
  notices: string[];
}

/** Work that has begun. If its lock is free while this record remains, it was cut short. */
export interface PendingWork {
  id: string;
  description: string;
}

export interface StoredFacts {
  lineage: string;
  facts: Facts;
  /** Set where its columns are empty, and stored in so many parts. `saving` tells those from any other saving's. */
  parts?: { count: number; saving: string };
}

export type FactsColumn = readonly unknown[] | Float64Array | Int32Array;

export interface FactsPart {
  saving: string;
  columns: FactsColumn[];
}

export function factPartKeys(id: string, stored: Tables['facts'] | null): string[] {
  const count = (stored && 'facts' in stored && stored.parts?.count) || 0;
  return Array.from({ length: count }, (_, part) => `${id}/${part}`);
}

/** What each table holds. All keys are strings. */
export interface Tables {
  repositories: RepositoryRecord;
  /** Their order can decide a verdict, as that of a signers file's lines does. */
  keys: { position: number; key: StoredKey };
  templates: RuleTemplate;
  /** By repository id. */
  memory: Memory;
  /** By repository id, and parts by `factPartKeys`. A cache: it may be dropped at any time. */
  facts: StoredFacts | FactsPart;
  pending: PendingWork;
}
