import type { Finding } from '../base/finding.ts';
import type { HashAlgorithm, Oid } from '../git/repository.ts';
import type { SignatureFormatName } from '../signatures/check.ts';
import type { KeyKind } from '../signatures/key-item.ts';
import type { KeyRole } from '../trust/keys/auditor-key.ts';
import type { KeyPlace } from '../trust/keys/key-place.ts';
import type { Authority, Reason, Verdict } from '../trust/ruling.ts';
import type { Answer } from './answer.ts';
import type { Baseline, Changes } from './baseline.ts';
import type { Figures } from './figures.ts';
import type { Level } from './level.ts';
import type { FilesReport } from './shipped-files.ts';
import type { SignerUse } from './signer-uses.ts';

export interface ObjectReport {
  oid: Oid;
  verdict: Verdict;
  reason: Reason | null;
  /** The verdict's grounds, in a sentence. */
  detail: string;
  authority: Authority | null;
  format: SignatureFormatName | null;
  key: string | null;
  /** When a transparency log recorded the signature, in seconds. Without it, the signing time is self-claimed. */
  loggedAt?: number;
  /** False where the object bears on the result only through findings. */
  counted: boolean;
}

export interface CommitReport extends ObjectReport {
  beforeRoot: boolean;
  /** Self-claimed, as are the time and the subject. */
  committer: { name: string; email: string };
  time: number;
  subject: string;
  /** Where the level leaves it out: the trusted commit or tag that brought it in, if one did. */
  vouchedBy?: Oid | null;
  /** Set for a merge that was shown to add nothing to its parents, which count in its place. */
  cleanMerge?: true;
  mergetags?: MergetagReport[];
}

export interface TagReport extends ObjectReport {
  name: string;
  target: Oid | null;
}

export type VerdictReport = Omit<ObjectReport, 'oid' | 'counted'>;
export type MergetagReport = Omit<TagReport, 'oid' | 'counted'>;

export interface ChainReport {
  root: Oid;
  did: string;
  pinned: boolean;
  scheme: string;
  signersPath: string | null;
  /** Version 0.1.0 wrote only `commit` and `keys`. `time` is the committer's claim. */
  epochs: { commit: Oid; keys: string[]; time?: number; signedBy?: string | null; replaces?: Oid[] }[];
  /** Whom the signers file last took each key to be. */
  names?: Record<string, string>;
}

export interface KeyReport {
  /** The SHA-256 of the key as it was understood. */
  digest: string;
  kind: KeyKind;
  fingerprint: string | null;
  role: KeyRole;
}

/** Holds no clock time, file name or origin, so the same inputs give the same report in the page and the command. */
export interface Report {
  version: 1;
  tool: { name: 'sigtrail'; version: string };
  result: 'pass' | 'fail';
  /** Tells a `fail` that lacks proof from one that found something wrong. */
  answer: Answer;
  /** The answer in one sentence. */
  summary: string;
  /** What had to be trusted, and in a sentence what a pass at that level leaves unproved. */
  level: { name: Level; minSigners: number | null; acceptCleanMerges: boolean; unproved: string };
  counts: { commits: Record<Verdict, number>; tags: Record<Verdict, number>; errors: number; warnings: number };
  /** The objects of `counts`, split into what counts and the rest. */
  figures: Figures;
  /** Who signed what counts, busiest first. */
  signers: SignerUse[];
  scope: {
    hash: HashAlgorithm;
    mainLine: string | null;
    /** Every ref in scope, by full name. */
    tips: Record<string, Oid>;
    /** Whether named refs or a range left part of the repository out. */
    narrowed: boolean;
  };
  inputs: {
    keys: KeyReport[];
    /** The SHA-256 of the rules, and of the shiplog overrides; null if there were none. */
    rulesDigest: string | null;
    shiplogOverridesDigest: string | null;
  };
  /** Set where the repository's own OpenPGP keys were used. `claims` are the names that a key gives itself. */
  foundKeys?: { fingerprint: string; claims: string[]; files: KeyPlace[] }[];
  chain: ChainReport | null;
  shiplog: { genesis: Oid | null; pinned: boolean; journals: string[] } | null;
  changes: Changes | null;
  /** Only where files were compared. */
  files?: FilesReport;
  /** What a later audit is compared with: every branch, tag and shiplog ref of the source, in scope or not. */
  remembered: Omit<Baseline, 'hasEveryRef'>;
  notChecked: string[];
  commits: CommitReport[];
  tags: TagReport[];
  findings: Finding[];
}

/** A report without its long lists, which are made in slices. */
export type ReportHead = Omit<Report, 'commits' | 'tags' | 'findings'>;
