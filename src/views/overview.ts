import type { Report } from '../audit/report.ts';
import type { Audit } from '../audit/result.ts';
import { reportHead } from '../audit/to-report.ts';
import type { Finding } from '../base/finding.ts';
import type { Oid } from '../git/repository.ts';
import type { Authority } from '../trust/ruling.ts';
import { listedCommits, listedTags } from '../audit/audit-index.ts';
import { allSigners } from './signers.ts';

export { adoptionStart } from './adoption.ts';
export { causeInstances, causes } from '../advice/causes.ts';
export { coverageOverTime } from './coverage.ts';
export { causesOfKind, guidance } from './guidance.ts';

const SIGNERS_NAMED = 3;

export interface Overview extends Pick<Report, 'result' | 'answer' | 'summary' | 'level' | 'figures' | 'notChecked'> {
  /** Of what counts: the busiest, with any forge, and how many there are. */
  signers: Report['signers'];
  signerCount: number;
  mainLine: string | null;
  refs: number;
  /** The ref in scope, if there is just one. */
  onlyRef: string | null;
  /** The tag that it names, if it names one. */
  onlyTag: Oid | null;
  chain: { root: Oid; pinned: boolean; found: boolean; hasKeys: boolean; signersPath: string | null } | null;
  shiplog: { genesis: Oid | null; pinned: boolean; journals: number } | null;
  /** How many of the commits and tags that count each authority made trusted. */
  granted: Record<Authority, number>;
  changes: { newCommits: number; newRefs: number; advancedRefs: number; open: Finding[] } | null;
}

export function overview(audit: Audit): Overview {
  const { chain, shiplog, coverage, mainLine, refs, rulings, changes } = audit;
  const onlyRef = refs.length === 1 ? refs[0]! : null;
  const granted = { auditor: 0, chain: 0, shiplog: 0 };
  for (const commit of listedCommits(audit)) {
    const { authority } = rulings.commits[commit]!;
    if (authority && coverage.counted[commit]) granted[authority]++;
  }
  for (const tag of listedTags(audit)) {
    const { authority } = rulings.tags[tag]!;
    if (authority && coverage.tagCounted[tag]) granted[authority]++;
  }
  const { result, answer, summary, level, figures, notChecked, signers } = reportHead(audit);
  return {
    result,
    answer,
    summary,
    level,
    figures,
    notChecked,
    signers: signers.filter(({ forge }, at) => at < SIGNERS_NAMED || forge !== null),
    signerCount: signers.length,
    mainLine: mainLine.ref,
    refs: refs.length,
    onlyRef,
    onlyTag: audit.history.tags.find(({ oid }) => oid === audit.request.tips.get(onlyRef ?? ''))?.oid ?? null,
    chain: chain && {
      root: chain.rootOid,
      pinned: chain.pinned,
      found: chain.root >= 0,
      hasKeys: chain.epochs.some(({ list }) => list.keys.length > 0),
      signersPath: chain.signersPath,
    },
    shiplog: shiplog && { genesis: shiplog.genesis, pinned: shiplog.pinned, journals: shiplog.journals.length },
    granted,
    changes: changes && { ...changes, newRefs: changes.newRefs.length, advancedRefs: changes.advancedRefs.length },
  };
}

/** Some of the repository's refs whose names hold `part`, to offer while one is typed. */
export function refNames(audit: Audit, part: string, within: 'scope' | 'repository'): string[] {
  const names = within === 'scope' ? audit.refs : [...audit.repository.refs.keys()];
  return names.filter((name) => name.includes(part)).slice(0, 50);
}

/** Which of the page's optional tabs this repository gives a use for. */
export function uses(audit: Audit): Record<'tags' | 'signers' | 'chain' | 'journal', boolean> {
  return {
    tags: listedTags(audit).length > 0,
    signers: allSigners(audit).length > 0,
    chain: audit.chain !== null,
    journal: audit.shiplog !== null || [...audit.repository.refs.keys()].some((ref) => audit.kindOf(ref) === 'shiplog'),
  };
}
