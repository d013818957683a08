import type { Exemption } from '../audit/coverage.ts';
import type { Audit, PartialAudit } from '../audit/result.ts';
import type { CommitIndex } from '../git/history.ts';
import type { Oid } from '../git/repository.ts';
import { taggerOf } from '../git/tag.ts';
import type { Check } from '../signatures/check.ts';
import type { Verdict } from '../trust/ruling.ts';
import { errorsOn, listedTags, refsByCommit } from '../audit/audit-index.ts';
import { type CommitFilter, selectCommits } from './commit-filter.ts';
import type { GraphRow } from './commit-graph.ts';

const REFS_PER_ROW = 3;

/** A commit or a tag in a list. */
export interface Row {
  oid: Oid;
  verdict: Verdict | 'pending';
  detail: string;
  subject: string;
  /** Self-claimed: the author's, since a forge or a maintainer may have committed it. */
  name: string;
  /** The forge whose key signed it. */
  forge: string | null;
  time: number;
  refs: string[];
  /** Findings on it that fail the audit. */
  errors: number;
  /** Why its verdict does not decide the result, if it does not. */
  exemption: Exemption | null;
  vouchedBy: Oid | null;
  graph: GraphRow | null;
}

export interface Rows {
  total: number;
  /** The graph's width; 0 without one. */
  lanes: number;
  rows: Row[];
}

function claimsOf({ history }: PartialAudit, commit: CommitIndex): Pick<Row, 'oid' | 'subject' | 'name' | 'time'> {
  return {
    oid: history.oids[commit]!,
    subject: history.subjects[commit]!,
    name: history.authors[commit]!.name,
    time: history.committerTimes[commit]!,
  };
}

export function commitRows(audit: Audit, filter: CommitFilter, start: number, end: number): Rows {
  const { commits, graph } = selectCommits(audit, filter);
  const drawn = graph?.slice(start, end);
  const rows = Array.from(commits.subarray(start, end), (commit, at): Row => {
    const { verdict, detail, forge } = audit.rulings.commits[commit]!;
    const claims = claimsOf(audit, commit);
    const refs = refsByCommit(audit).get(commit)?.slice(0, REFS_PER_ROW) ?? [];
    return {
      ...claims,
      verdict,
      detail,
      forge,
      refs,
      errors: errorsOn(audit, claims.oid),
      exemption: audit.coverage.exemptionOf(commit),
      vouchedBy: audit.coverage.vouchedBy[commit] ?? null,
      graph: drawn?.[at] ?? null,
    };
  });
  return { total: commits.length, lanes: graph?.width ?? 0, rows };
}

export function tagRows(audit: Audit, start: number, end: number): Rows {
  const tags = listedTags(audit);
  const rows = tags.slice(start, end).map((position): Row => {
    const tag = audit.history.tags[position]!;
    const { verdict, detail, forge } = audit.rulings.tags[position]!;
    const { name, time } = taggerOf(tag);
    const refs = tag.refs.length > 0 ? tag.refs.slice(0, REFS_PER_ROW) : [tag.name];
    const errors = errorsOn(audit, tag.oid);
    const exemption = audit.coverage.tagExemptionOf(position);
    const { oid, subject } = tag;
    return { oid, verdict, detail, forge, subject, name, time, refs, errors, exemption, vouchedBy: null, graph: null };
  });
  return { total: tags.length, lanes: 0, rows };
}

/** Only what no later step can overturn: authority needs the whole history, which may also supply a missing key. */
function soFar(check: Check | null | undefined): Pick<Row, 'verdict' | 'detail'> {
  if (check === null) return { verdict: 'unsigned', detail: 'It has no signature.' };
  if (check?.status === 'invalid') return { verdict: 'invalid', detail: check.detail };
  if (check?.status === 'good') return { verdict: 'pending', detail: 'Good signature. Its authority is judged last.' };
  return { verdict: 'pending', detail: check?.detail ?? 'Not checked yet.' };
}

/** The commits of a running audit, in the order in which they were read. */
export function partialCommitRows(audit: PartialAudit, start: number, end: number): Rows {
  const rows: Row[] = [];
  for (let commit = start; commit < Math.min(end, audit.history.size); commit++) {
    rows.push({
      ...claimsOf(audit, commit),
      ...soFar(audit.signatures.commits[commit]),
      refs: [],
      errors: 0,
      forge: null,
      exemption: null,
      vouchedBy: null,
      graph: null,
    });
  }
  return { total: audit.history.size, lanes: 0, rows };
}
