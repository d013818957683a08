import { type Bytes, toHex } from '../../base/bytes.ts';
import { utcTime } from '../../base/wording.ts';
import { type Element, illFormed, isTime, onlyElement, partsOf, serialOf, TAG, take, timeOf } from './asn1.ts';
import { extensionsIn, issuerKeyIdOf } from './extensions.ts';
import { type Issued, readIssued } from './issued.ts';

export interface Crl extends Issued {
  issuerKeyId: string | null;
  thisUpdate: number;
  nextUpdate: number | null;
  /** A delta or one part of a split list: what it lists is revoked, but what it omits may be too. */
  partial: boolean;
  /** By serial number; `describeEntry` reads the few that matter. */
  entries: Map<string, Element>;
}

/** 2.5.29.21, as it is encoded. */
const REASON_CODE = '551d15';
const TAKEN_OFF_THE_LIST = 8;
const REASONS = new Map([
  [1, 'key compromised'],
  [2, 'authority compromised'],
  [3, 'affiliation changed'],
  [4, 'superseded'],
  [5, 'no longer in use'],
  [6, 'on hold'],
  [9, 'privilege withdrawn'],
]);

function reasonCodeOf(entry: Element): number {
  const extensions = partsOf(entry)[2];
  const all = extensions ? partsOf(extensions).map((extension) => partsOf(extension)) : [];
  return (
    all
      .find(([id]) => id && toHex(id.content) === REASON_CODE)
      ?.at(-1)
      ?.content.at(-1) ?? 0
  );
}

function readEntries(list: Element | undefined): Crl['entries'] {
  const entries = (list ? partsOf(list) : []).filter((entry) => reasonCodeOf(entry) !== TAKEN_OFF_THE_LIST);
  return new Map(entries.map((entry) => [serialOf(partsOf(entry)[0]), entry]));
}

/** When and why: "at 2025-01-31 00:00:00 UTC (superseded)". */
export function describeEntry(entry: Element): string {
  const reason = REASONS.get(reasonCodeOf(entry));
  try {
    return `at ${utcTime(timeOf(partsOf(entry)[1]))}${reason ? ` (${reason})` : ''}`;
  } catch {
    return 'at an unreadable time';
  }
}

/** Throws if it cannot be read. */
export function readCrl(der: Bytes): Crl {
  const whole = onlyElement(der);
  const fields = partsOf(partsOf(whole)[0]);
  take(fields, TAG.integer);
  const [, , thisUpdate, ...rest] = fields;
  const nextUpdate = isTime(rest[0]) ? timeOf(rest.shift()) : null;
  const entries = readEntries(take(rest, TAG.sequence));
  const extensions = extensionsIn(take(rest, TAG.first));
  if (rest.length > 0) throw illFormed();
  return {
    ...readIssued(whole),
    issuerKeyId: issuerKeyIdOf(extensions),
    thisUpdate: timeOf(thisUpdate),
    nextUpdate,
    // Every extension that narrows a list's scope is critical.
    partial: [...extensions.values()].some(({ critical }) => critical),
    entries,
  };
}
