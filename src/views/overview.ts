import type { Report } from '../audit/report.ts';
import type { Audit } from '../audit/result.ts';
import { summarize } from '../audit/summary.ts';
import type { Finding } from '../base/finding.ts';
import type { Oid } from '../git/repository.ts';
import type { Authority, Verdict } from '../trust/ruling.ts';
import { listedCommits, listedTags, noVerdicts } from '../audit/audit-index.ts';

export { causeInstances, causes } from '../advice/causes.ts';
export { coverageOverTime } from './coverage.ts';

export interface Overview extends Pick<Report, 'result' | 'summary' | 'notChecked'> {
  /** Of the commits whose verdicts decide the result. */
  verdicts: Record<Verdict, number>;
  mainLine: string | null;
  refs: number;
  chain: { root: Oid; pinned: boolean; found: boolean; signersPath: string | null } | null;
  shiplog: { genesis: Oid | null; pinned: boolean; journals: number } | null;
  /** How many commits and tags each authority made trusted. */
  granted: Record<Authority, number>;
  /** Commits in scope that count only through findings. */
  uncounted: { pinned: number; shiplog: number };
  changes: { newCommits: number; newRefs: number; advancedRefs: number; open: Finding[] } | null;
}

export function overview(audit: Audit): Overview {
  const { chain, shiplog, coverage, mainLine, refs, rulings, changes } = audit;
  const granted = { auditor: 0, chain: 0, shiplog: 0 };
  const verdicts = noVerdicts();
  const uncounted = { pinned: 0, shiplog: 0 };
  for (const commit of listedCommits(audit)) {
    const { authority, verdict } = rulings.commits[commit]!;
    if (authority) granted[authority]++;
    if (coverage.counted[commit]) verdicts[verdict]++;
    else uncounted[coverage.shiplogOnly[commit] ? 'shiplog' : 'pinned']++;
  }
  for (const tag of listedTags(audit)) {
    const { authority } = rulings.tags[tag]!;
    if (authority) granted[authority]++;
  }
  return {
    result: audit.result,
    summary: summarize(audit),
    verdicts,
    notChecked: audit.notChecked,
    mainLine: mainLine.ref,
    refs: refs.length,
    chain: chain && {
      root: chain.rootOid,
      pinned: chain.pinned,
      found: chain.root >= 0,
      signersPath: chain.signersPath,
    },
    shiplog: shiplog && { genesis: shiplog.genesis, pinned: shiplog.pinned, journals: shiplog.journals.length },
    granted,
    uncounted,
    changes: changes && { ...changes, newRefs: changes.newRefs.length, advancedRefs: changes.advancedRefs.length },
  };
}

/** Some of the repository's refs whose names hold `part`, to offer while one is typed. */
export function refNames(audit: Audit, part: string, within: 'scope' | 'repository'): string[] {
  const names = within === 'scope' ? audit.refs : [...audit.repository.refs.keys()];
  return names.filter((name) => name.includes(part)).slice(0, 50);
}
