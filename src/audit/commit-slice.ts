import { type Bytes, decodeUtf8, encodeUtf8 } from '../base/bytes.ts';
import { oidAt, type OidColumn } from '../git/oid-column.ts';
import type { Oid } from '../git/repository.ts';
import type { CommitReport, MergetagReport, VerdictReport } from './report.ts';

/** Many strings as one buffer, which can be handed to another thread without a copy. */
interface JoinedTexts {
  bytes: Bytes;
  /** Where each ends in the decoded text. */
  ends: Uint32Array;
}

/** Part of a report's `commits` in columns, where commits share their equal verdicts and committers. */
export interface CommitSlice {
  oids: OidColumn;
  subjects: JoinedTexts;
  verdicts: VerdictReport[];
  committers: CommitReport['committer'][];
  times: Float64Array;
  counted: Uint8Array;
  beforeRoot: Uint8Array;
  /** Only for the commits that have them. */
  vouchedBy: Map<number, Oid | null>;
  cleanMerges: Set<number>;
  mergetags: Map<number, MergetagReport[]>;
}

export function joinTexts(texts: readonly string[]): JoinedTexts {
  let end = 0;
  return { bytes: encodeUtf8(texts.join('')), ends: new Uint32Array(texts.map(({ length }) => (end += length))) };
}

function splitTexts({ bytes, ends }: JoinedTexts): string[] {
  const text = decodeUtf8(bytes);
  return Array.from(ends, (end, at) => text.slice(ends[at - 1] ?? 0, end));
}

export function buffersOf({ oids, subjects, times }: CommitSlice): ArrayBufferLike[] {
  return [...oids.blocks, subjects.bytes, times].flatMap((column) => column?.buffer ?? []);
}

export function commitsIn(slice: CommitSlice): CommitReport[] {
  const subjects = splitTexts(slice.subjects);
  return slice.verdicts.map(({ verdict, reason, detail, authority, format, key, loggedAt }, at) => {
    const commit: CommitReport = {
      oid: oidAt(slice.oids, at)!,
      verdict,
      reason,
      detail,
      authority,
      format,
      key,
      counted: slice.counted[at] === 1,
      beforeRoot: slice.beforeRoot[at] === 1,
      committer: slice.committers[at]!,
      time: slice.times[at]!,
      subject: subjects[at]!,
    };
    if (loggedAt !== undefined) commit.loggedAt = loggedAt;
    if (slice.vouchedBy.has(at)) commit.vouchedBy = slice.vouchedBy.get(at);
    if (slice.cleanMerges.has(at)) commit.cleanMerge = true;
    if (slice.mergetags.has(at)) commit.mergetags = slice.mergetags.get(at);
    return commit;
  });
}
