import type { Level } from '../../audit/level.ts';
import type { Profile } from '../../audit/profile.ts';
import type { Report } from '../../audit/report.ts';

export type AskedLevel = Omit<Report['level'], 'unproved'>;

export const LEVEL_NAMES: Record<Level, string> = {
  commits: 'Every commit',
  merges: 'Merges only',
  tip: 'Newest commit or tag only',
  tag: 'Release tag only',
};

/** Settings that an earlier version stored have none of these fields. */
export function levelOf(settings: Pick<Profile, 'require' | 'minSigners' | 'acceptCleanMerges'>): AskedLevel {
  const { require: name = 'commits', minSigners = null, acceptCleanMerges = false } = settings;
  return { name, minSigners, acceptCleanMerges: acceptCleanMerges && name !== 'tag' };
}

export function levelName({ name, minSigners, acceptCleanMerges }: AskedLevel): string {
  if (minSigners !== null && minSigners > 1) return `${LEVEL_NAMES[name]}, by ${minSigners} signers`;
  return acceptCleanMerges ? `${LEVEL_NAMES[name]}, except clean merges` : LEVEL_NAMES[name];
}
