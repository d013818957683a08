import { append } from '../base/groups.ts';
import type { Audit } from './result.ts';
import type { Finding } from '../base/finding.ts';
import type { CommitIndex } from '../git/history.ts';
import type { Oid } from '../git/repository.ts';
import { type Verdict, VERDICTS } from '../trust/ruling.ts';
import { perAudit } from './per-audit.ts';

export function noVerdicts(): Record<Verdict, number> {
  return Object.fromEntries(VERDICTS.map((verdict) => [verdict, 0])) as Record<Verdict, number>;
}

/** The commits in scope, newest first. */
export const listedCommits = perAudit(({ history, coverage }): Int32Array => {
  return new Int32Array(history.where((commit) => coverage.inScope[commit])).reverse();
});

/** The positions in `History.tags` of the tags in scope, newest first. */
export const listedTags = perAudit(({ history: { tags }, coverage }): number[] => {
  const time = (tag: number): number => tags[tag]!.tagger?.time ?? 0;
  return [...tags.keys()].filter((tag) => coverage.tagInScope[tag]).sort((a, b) => time(b) - time(a));
});

export const refsByCommit = perAudit(({ history, refs: inScope }) => {
  const refs = new Map<CommitIndex, string[]>();
  for (const ref of inScope) append(refs, history.tips.get(ref) ?? -1, ref);
  return refs;
});

export const findingsByObject = perAudit(({ findings }) => {
  const groups = new Map<Oid | null, Finding[]>();
  for (const finding of findings) append(groups, finding.oid, finding);
  return groups;
});

export function errorsOn(audit: Audit, oid: Oid): number {
  return (findingsByObject(audit).get(oid) ?? []).filter(({ severity }) => severity === 'error').length;
}

/** The fingerprints that the chain lists at any point. */
export const keysEverListed = perAudit(({ chain }) => {
  const lists = new Set(chain?.epochs.map(({ list }) => list));
  return new Set<string | null>([...lists].flatMap(({ keys }) => keys.map(({ fingerprint }) => fingerprint)));
});
