import { type Verdict, VERDICTS } from '../trust/ruling.ts';
import { noVerdicts } from './audit-index.ts';
import type { Exemption } from './coverage.ts';
import { perAudit } from './per-audit.ts';

export type Tally = Record<Verdict, number>;

/** Every object in scope, once. Whatever states a number of commits or tags takes it from here. */
export interface Figures {
  /** Those whose verdicts decide the result. An unsigned tag never does. */
  counted: { commits: Tally; tags: Tally };
  /** The rest, by why they do not count. */
  apart: { commits: Record<Exemption, number>; tags: Record<'pinned' | 'level' | 'unsigned', number> };
}

export function total(figures: Record<string, number>): number {
  return Object.values(figures).reduce((sum, figure) => sum + figure, 0);
}

export const figuresOf = perAudit(({ rulings, coverage }): Figures => {
  const counted = { commits: noVerdicts(), tags: noVerdicts() };
  const commits = { pinned: 0, shiplog: 0, level: 0, 'clean-merge': 0 };
  const tags = { pinned: 0, level: 0, unsigned: 0 };
  rulings.commits.forEach(({ verdict }, commit) => {
    if (coverage.counted[commit]) counted.commits[verdict]++;
    else if (coverage.inScope[commit]) commits[coverage.exemptionOf(commit)!]++;
  });
  rulings.tags.forEach(({ verdict }, tag) => {
    if (!coverage.tagInScope[tag]) return;
    if (verdict === 'unsigned') tags.unsigned++;
    else if (coverage.tagCounted[tag]) counted.tags[verdict]++;
    else tags[coverage.tagExemptionOf(tag) === 'pinned' ? 'pinned' : 'level']++;
  });
  return { counted, apart: { commits, tags } };
});

/** The verdicts that occur, in their usual order. */
export function tallyParts(tally: Tally): [Verdict, number][] {
  return VERDICTS.filter((verdict) => tally[verdict] > 0).map((verdict) => [verdict, tally[verdict]]);
}
