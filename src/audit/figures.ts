import { count, grouped, listed } from '../base/wording.ts';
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

function tallyText(tally: Tally, noun: string): string[] {
  const verdicts = VERDICTS.filter((verdict) => tally[verdict] > 0);
  const parts = verdicts.map((verdict) => (verdicts.length > 1 ? `${grouped(tally[verdict])} ${verdict}` : verdict));
  return verdicts.length === 0 ? [] : [`${count(total(tally), noun)} (${parts.join(', ')})`];
}

/** "12 commits (10 trusted, 2 unsigned) and 1 signed tag (trusted)". */
export function countedText({ counted }: Figures): string {
  return listed([...tallyText(counted.commits, 'commit'), ...tallyText(counted.tags, 'signed tag')]) || 'nothing';
}

/** Each kind of object that does not count, with its number. */
export function apartParts({ apart: { commits, tags } }: Figures): string[] {
  const parts = [
    [commits.pinned, 'commit', 'up to the pinned root'],
    [commits.level, 'commit', 'that the level leaves out'],
    [commits['clean-merge'], 'clean merge', ''],
    [commits.shiplog, 'commit', "of shiplog's record, judged by its policy"],
    [tags.pinned, 'signed tag', 'on the pinned past'],
    [tags.level, 'signed tag', 'that the level does not need'],
    [tags.unsigned, 'unsigned tag', ''],
  ] as const;
  return parts.filter(([amount]) => amount > 0).map(([amount, noun, why]) => `${count(amount, noun)} ${why}`.trim());
}

export function apartText(figures: Figures): string {
  return apartParts(figures).join('; ');
}
