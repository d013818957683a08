import type { Profile } from '../../audit/profile.ts';
import type { Report } from '../../audit/report.ts';

/** Settings that an earlier version stored have none of these fields. */
export function levelOf(
  settings: Pick<Profile, 'require' | 'minSigners' | 'acceptCleanMerges'>,
): Omit<Report['level'], 'unproved'> {
  const { require: name = 'commits', minSigners = null, acceptCleanMerges = false } = settings;
  return { name, minSigners, acceptCleanMerges: acceptCleanMerges && name !== 'tag' };
}
