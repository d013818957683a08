import { inShiplogNamespace } from '../git/ref-kind.ts';
import { isOrdinary } from '../shiplog/refs.ts';
import { type Needs, ORDINARY_FILES } from '../sources/remote/needs.ts';
import type { Profile } from './profile.ts';
import { defaultMainLine, headName, type Refs, refsNamed } from './refs.ts';
import { readsHistoryFor } from './request.ts';

/** Above most signers files, policies and keys, and below the files that make up most of a history's bytes. */
const SMALL_FILES = 16 * 1024;

function blobLimitOf({ rules, acceptCleanMerges, range, root }: Profile): number | null {
  if (!rules?.max_file_size) return acceptCleanMerges ? ORDINARY_FILES : SMALL_FILES;
  return range || root ? ORDINARY_FILES : null;
}

/** HEAD may hold the key that a fingerprint names, or a policy that makes a ref shiplog's. */
function readsHead({ refs }: Refs, { keys, noChain }: Profile): boolean {
  const seeksKey = !noChain && keys.some(({ item }) => item.kind === 'openpgp-fingerprint');
  return seeksKey || ![...refs.keys()].every(isOrdinary);
}

/** What an audit will probably read of a source with these refs. Throws, as it would, for a ref that is not there. */
export function needsOf(source: Refs, profile: Profile, hasEarlierAudit: boolean): Needs {
  const needsHistory =
    readsHistoryFor(profile) ||
    hasEarlierAudit ||
    profile.range !== null ||
    (profile.require === 'tip' && profile.acceptCleanMerges) ||
    profile.shiplog.policyRef !== null ||
    [...source.refs.keys()].some(inShiplogNamespace);
  if (needsHistory) return { blobLimit: blobLimitOf(profile), tipsOnly: null };
  const withTagsBeside = profile.require === 'tag';
  const named = profile.refs.flatMap((name) => refsNamed(source, name, withTagsBeside));
  const head = named.length === 0 || readsHead(source, profile) ? (headName(source) ?? defaultMainLine(source)) : null;
  const names = head === null ? named : [...named, head];
  return { blobLimit: 0, tipsOnly: { names, withTagsBeside } };
}
