import { isProblem, isProblemVerdict } from '../audit/answer.ts';
import type { Audit } from '../audit/result.ts';
import type { Finding, Severity } from '../base/finding.ts';
import { append } from '../base/groups.ts';
import type { Oid } from '../git/repository.ts';
import { signerName } from '../audit/signer-names.ts';
import { type Check, keyOf } from '../signatures/check.ts';
import type { Reason, Ruling, Verdict } from '../trust/ruling.ts';
import { keysEverListed, listedCommits, listedTags } from '../audit/audit-index.ts';
import { perAudit } from '../audit/per-audit.ts';

/** Signs of tampering come before what may only be a key that the auditor has not added yet. */
const WORST_FIRST = [
  'corrupt-object',
  'root-mismatch',
  'trust-root-mismatch',
  'bad-signature',
  'malformed',
  'revoked',
  'unauthorized-signers-change',
  'trust-threshold',
  'signer-since-removed',
  'missing-object',
  'root-not-pinned',
];

/** Ends the id of a cause that is a change since the last audit. */
const SINCE = ' since';

/** One object or finding under a cause. */
export interface Instance {
  oid: Oid | null;
  ref: string | null;
  text: string;
}

interface Common {
  id: string;
  severity: Severity;
  size: number;
  /** Whether it is a sign that something is wrong, and not only of something that the auditor lacks. */
  isProblem: boolean;
}

export interface VerdictCause extends Common {
  kind: 'verdict';
  verdict: Verdict;
  reason: Reason | null;
  /** As `signerName` gives it: a key, or where `isIdentity` a Sigstore identity with its issuer. */
  key: string | null;
  isIdentity: boolean;
  /** Whether the chain lists the key at some point. */
  everListed: boolean;
  commits: number;
  /** Of the newest object: its id, and the email that it claims. */
  oid: Oid;
  email: string;
}

export interface FindingCause extends Common {
  kind: 'finding';
  code: string;
}

export type Cause = VerdictCause | FindingCause;

interface Group {
  cause: Cause;
  instance(position: number): Instance;
}

function verdictGroups(audit: Audit): Group[] {
  const { history, coverage, rulings, signatures } = audit;
  // Commits are numbered from 0 up, and tags from -1 down.
  const members = new Map<string, number[]>();
  const rulingOf = (member: number): Ruling => (member < 0 ? rulings.tags[~member] : rulings.commits[member])!;
  const checkOf = (member: number): Check | null => {
    // A bad signature's key is only a claim.
    if (rulingOf(member).verdict === 'invalid') return null;
    return (member < 0 ? signatures.tags[~member] : signatures.commits[member]) ?? null;
  };
  let last: { ruling: Ruling; check: Check | null; id: string } | undefined;
  const add = (member: number): void => {
    const { verdict, reason } = rulingOf(member);
    if (verdict === 'trusted') return;
    const check = checkOf(member);
    // Neighbours mostly share a group, and making its name is most of the work.
    if (last?.ruling !== rulingOf(member) || last.check !== check) {
      last = { ruling: rulingOf(member), check, id: `${verdict} ${reason} ${signerName(audit, check)}` };
    }
    append(members, last.id, member);
  };
  for (const commit of listedCommits(audit)) if (coverage.counted[commit]) add(commit);
  for (const tag of listedTags(audit))
    if (coverage.tagCounted[tag] && rulings.tags[tag]!.verdict !== 'unsigned') add(~tag);

  const describe = (member: number): Instance & { oid: Oid } => {
    const tag = history.tags[~member];
    if (tag) return { oid: tag.oid, ref: tag.refs[0] ?? null, text: tag.subject };
    return { oid: history.oids[member]!, ref: null, text: history.subjects[member]! };
  };
  return Array.from(members, ([id, list]) => {
    const newest = list[0]!;
    const { verdict, reason } = rulingOf(newest);
    const { email = '' } = (newest < 0 ? history.tags[~newest]!.tagger : history.committers[newest]) ?? {};
    const sizes = { size: list.length, commits: list.reduce((sum, member) => sum + Number(member >= 0), 0) };
    const check = checkOf(newest);
    const grounds = {
      verdict,
      reason,
      key: signerName(audit, check),
      isIdentity: check?.status === 'good' && check.signer.identity !== undefined,
      everListed: keysEverListed(audit).has(keyOf(check)),
      oid: describe(newest).oid,
      email,
    };
    const isWrong = list.some((at) => isProblemVerdict(audit, at < 0 ? 'tags' : 'commits', at < 0 ? ~at : at));
    return {
      cause: { kind: 'verdict', id, severity: 'error', isProblem: isWrong, ...sizes, ...grounds },
      instance: (position) => describe(list[position]!),
    };
  });
}

function findingGroups({ findings, changes }: Audit): Group[] {
  const changed = new Set(changes?.open);
  const members = new Map<string, Finding[]>();
  for (const finding of findings) {
    append(members, `${finding.severity} ${finding.code}${changed.has(finding) ? SINCE : ''}`, finding);
  }
  return Array.from(members, ([id, list]) => {
    const { severity, code } = list[0]!;
    return {
      cause: { kind: 'finding', id, severity, code, size: list.length, isProblem: isProblem(list[0]!) },
      instance: (position) => ({ oid: list[position]!.oid, ref: list[position]!.ref, text: list[position]!.message }),
    };
  });
}

function rank(cause: Cause): number {
  const position = WORST_FIRST.indexOf(cause.kind === 'finding' ? cause.code : (cause.reason ?? ''));
  return (cause.isProblem ? 0 : 100) + (position < 0 ? WORST_FIRST.length : position);
}

const groupsOf = perAudit((audit) =>
  [...verdictGroups(audit), ...findingGroups(audit)].sort(
    (a, b) => rank(a.cause) - rank(b.cause) || b.cause.size - a.cause.size,
  ),
);

/** The first `limit` causes of errors or of warnings, worst first. The page has a place of its own for changes. */
export function causes(
  audit: Audit,
  severity: Severity,
  limit: number,
  withChanges = false,
): { total: number; causes: Cause[] } {
  const all = groupsOf(audit).filter(
    ({ cause }) => cause.severity === severity && (withChanges || !cause.id.endsWith(SINCE)),
  );
  return { total: all.length, causes: all.slice(0, limit).map(({ cause }) => cause) };
}

export function causeInstances(audit: Audit, id: string, limit: number): Instance[] {
  const group = groupsOf(audit).find(({ cause }) => cause.id === id);
  return group ? Array.from({ length: Math.min(limit, group.cause.size) }, (_, at) => group.instance(at)) : [];
}
