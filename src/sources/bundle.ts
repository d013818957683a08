import { SigtrailError } from '../base/errors.ts';
import type { Control } from '../base/progress.ts';
import { count, visible } from '../base/wording.ts';
import { type BundleHeader, MAKE_BUNDLE, readBundleHeader } from '../git/bundle.ts';
import type { ByteSource } from '../git/files.ts';
import { type Scanned, scannedPackPlace } from '../git/pack/places.ts';
import { refusalOf } from '../git/pack/refusal.ts';
import { DeltaResolver } from '../git/pack/resolve.ts';
import { scanWhatIsWhole } from '../git/pack/salvage.ts';
import { PackScan } from '../git/pack/scan.ts';
import { Pacer } from '../git/pacer.ts';
import type { Repository, SourceNotice } from '../git/repository.ts';
import { sliceSource } from '../git/slices.ts';
import { createStore } from '../git/store.ts';

const NAMED_PREREQUISITES = 20;

/** A warning only: the walk reports each absent commit that the audit needs as an error. */
function prerequisiteNotices({ prerequisites }: BundleHeader): SourceNotice[] {
  if (prerequisites.length === 0) return [];
  const more = prerequisites.length - NAMED_PREREQUISITES;
  const named = prerequisites.slice(0, NAMED_PREREQUISITES).join(', ') + (more > 0 ? ` and ${more} more` : '');
  const message =
    `The bundle holds only part of the history. It builds on ${count(prerequisites.length, 'commit')} that it ` +
    `lacks: ${named}. For the whole history, make one with: ${MAKE_BUNDLE}`;
  return [{ code: 'bundle-prerequisites', severity: 'warning', ref: null, message }];
}

/** A sentence on why an object may be absent from this bundle. */
export function whyMissing({ prerequisites, filter }: BundleHeader): string {
  const reasons = [
    ...(prerequisites.length > 0 ? ['The bundle builds on history that it does not hold.'] : []),
    ...(filter === null ? [] : [`The bundle was made with the filter ${visible(filter.slice(0, 100))}.`]),
  ];
  return reasons.join(' ') || 'The bundle does not hold it.';
}

function damageNotices(damage: string | null): SourceNotice[] {
  if (damage === null) return [];
  const message = `The bundle is damaged: ${damage}. Only what is whole in it was read. Download or make it again.`;
  return [{ code: 'corrupt-object', severity: 'error', ref: null, message }];
}

/** A bundle that is cut off is refused. One with damage inside is read as far as it is whole, with an error notice. */
export async function openBundle(source: ByteSource, control?: Control): Promise<Repository & Scanned> {
  const header = await readBundleHeader(source);
  const { hash, refs, head } = header;
  if (refs.size === 0 && head.oid === null && header.notices.length === 0) {
    const hint = `Make one of all branches and tags with: ${MAKE_BUNDLE}`;
    throw new SigtrailError('empty-repository', 'The bundle names no branch or tag.', hint);
  }
  const pacer = new Pacer('indexing', control);
  try {
    const scan = await PackScan.start(sliceSource(source, header.packOffset), hash);
    const damage = await scanWhatIsWhole(scan, pacer);
    const place = await scannedPackPlace('the bundle', scan, new DeltaResolver(scan, null), pacer);
    const objects = await createStore(hash, [place], {
      whyMissing: damage === null ? whyMissing(header) : 'Part of the bundle is unreadable.',
      hasLostObjects: damage !== null,
    });
    const notices = [...header.notices, ...prerequisiteNotices(header), ...damageNotices(damage)];
    return { hash, refs, head, objects, shallow: new Set(), config: null, notices, finishIndex: place.finishIndex };
  } catch (error) {
    throw refusalOf(error, 'The bundle');
  }
}
