export const LEVELS = ['commits', 'merges', 'tip', 'tag'] as const;
/** What must be trusted. It decides what counts, never who has authority. */
export type Level = (typeof LEVELS)[number];

/** Whether a level judges single objects, and not a history. */
export function isSingle(level: string | null | undefined): boolean {
  return level === 'tip' || level === 'tag';
}

/** What a pass at each level does not show. Every answer carries it, so that a weaker pass never reads as a stronger. */
export const UNPROVED: Record<Level, string> = {
  commits: 'It does not show that the signers wrote or reviewed what they signed.',
  merges: 'It does not show who wrote the commits that the merges brought in.',
  tip: 'It does not show who wrote any earlier commit.',
  tag: 'It shows who released this content, not who wrote any commit of it.',
};

export const CLEAN_MERGES_UNPROVED =
  'A clean merge adds no content, but nothing shows who chose to merge, or wrote its message.';

const REQUIRES: Record<Level, string> = {
  commits: 'Every commit',
  merges: 'Merges only',
  tip: 'The tip only',
  tag: 'The tag only',
};

/** "The tag only, by 2 signers". */
export function levelName(level: { name: Level; minSigners: number | null; acceptCleanMerges: boolean }): string {
  const signers = (level.minSigners ?? 1) > 1 ? `, by ${level.minSigners} signers` : '';
  return `${REQUIRES[level.name]}${signers}${level.acceptCleanMerges ? ', clean merges excepted' : ''}`;
}
