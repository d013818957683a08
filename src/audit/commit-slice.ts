import { oidAt, type OidColumn } from '../git/oid-column.ts';
import type { Oid } from '../git/repository.ts';
import type { CommitReport, MergetagReport, VerdictReport } from './report.ts';

/** Many strings as one, which reaches another thread in a single copy. */
interface JoinedTexts {
  text: string;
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
  return { text: texts.join(''), ends: new Uint32Array(texts.map(({ length }) => (end += length))) };
}

function splitTexts({ text, ends }: JoinedTexts): string[] {
  return Array.from(ends, (end, at) => text.slice(ends[at - 1] ?? 0, end));
}

export function buffersOf({ oids, times }: CommitSlice): ArrayBufferLike[] {
  return [...oids.blocks, times].flatMap((column) => column?.buffer ?? []);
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
