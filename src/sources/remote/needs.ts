/** What an audit is expected to read. It only shapes the download: whatever else is read gets fetched then. */
export interface Needs {
  /** Files of this many bytes or more are left out at first. Null if all are needed. */
  blobLimit: number | null;
  /** Full ref names or `HEAD`, if no ancestor of theirs is needed. Null for all refs and their history. */
  tipsOnly: { names: string[]; withTagsBeside: boolean } | null;
}

export const EVERYTHING: Needs = { blobLimit: null, tipsOnly: null };
