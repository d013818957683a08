import type { Audit } from '../../audit/result.ts';
import type { Finding } from '../../base/finding.ts';
import type { Oid } from '../../git/repository.ts';
import type { ConfigPolicy, EffectivePolicy } from '../../shiplog/effective-policy.ts';
import { findPolicyRefs } from '../../shiplog/plan.ts';
import type { AppliedPolicy } from '../../shiplog/policy-ref.ts';
import type { Maintainer, TrustDocument } from '../../shiplog/trust-files.ts';
import { countErrors, findJournal } from './find.ts';

const LISTED = 200;

export interface JournalSummary {
  env: string;
  ref: string;
  entries: number;
  errors: number;
}

export interface JournalOverview {
  genesis: Oid | null;
  pinned: boolean;
  /** The first of them, production first. */
  journals: JournalSummary[];
  journalCount: number;
  /** The first of those that are not about one entry, errors first. */
  findings: Finding[];
  findingCount: number;
}

/** Null if no shiplog ref is in scope. */
export function journalOverview(audit: Audit): JournalOverview | null {
  if (!audit.shiplog) return null;
  const { genesis, pinned, journals } = audit.shiplog;
  const ofEntries = new Set(journals.flatMap(({ findings }) => findings));
  const findings = audit.shiplog.findings.filter((finding) => !ofEntries.has(finding));
  const isProduction = (env: string): number => Number(/^prod(uction)?$/.test(env));
  return {
    genesis,
    pinned,
    journals: journals
      .toSorted((a, b) => isProduction(b.env) - isProduction(a.env))
      .slice(0, LISTED)
      .map((journal) => ({
        env: journal.env,
        ref: journal.ref,
        entries: journal.entries.length,
        errors: countErrors(journal.findings),
      })),
    journalCount: journals.length,
    findings: findings.sort((a, b) => Number(b.severity === 'error') - Number(a.severity === 'error')).slice(0, LISTED),
    findingCount: findings.length,
  };
}

export interface JournalPolicy {
  effective: EffectivePolicy;
  files: Omit<AppliedPolicy, 'fields' | 'layout'>[];
  config: ConfigPolicy | null;
}

export function journalPolicy(audit: Audit, ref: string): JournalPolicy | null {
  const journal = findJournal(audit, ref);
  if (!journal || !audit.shiplog) return null;
  const files = audit.shiplog.policies.map(({ source, commit, ref, vouchedFor }) => ({
    source,
    commit,
    ref,
    vouchedFor,
  }));
  return { effective: journal.policy, files, config: audit.shiplog.config };
}

/** Throws if no audit would be possible with this policy ref, so that it is never saved. */
export function checkPolicyRef({ repository }: Audit, name: string): void {
  findPolicyRefs(repository, name);
}

export interface RosterView {
  commit: Oid;
  threshold: number;
  mode: TrustDocument['mode'];
  /** Empty for the genesis. */
  approvedBy: string[];
  maintainers: Maintainer[];
}

/** The newest roster; null if none came into force. */
export function journalRoster({ shiplog, history }: Audit): RosterView | null {
  const roster = shiplog?.rosters.at(-1);
  if (!roster) return null;
  const { commit, threshold, mode, approvedBy, files } = roster;
  return { commit: history.oids[commit]!, threshold, mode, approvedBy, maintainers: files.document.maintainers };
}
