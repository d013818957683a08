import { SigtrailError } from '../base/errors.ts';

const MIB = 2 ** 20;

/** Bounds on the files that are compared. Linux's release is 1.5 GiB in 90,000 files. */
export const FILE_LIMITS = {
  /** An archive, packed or unpacked. */
  bytes: 4096 * MIB,
  /** An archive may unpack to this much, plus the ratio times its size. */
  freeBytes: 256 * MIB,
  ratio: 200,
  /** In the archive or folder, and in the tree. */
  entries: 500_000,
  pathBytes: 4096,
  allPathsBytes: 64 * MIB,
  /** One pax header or long name. */
  headerBytes: MIB,
} as const;

export function overLimit(fault: string): SigtrailError {
  return new SigtrailError('limit-exceeded', `${fault}.`, 'Check that these are the files that you mean.');
}

export function requirePackedSize(bytes: number): void {
  if (bytes > FILE_LIMITS.bytes) throw overLimit(`The archive is over the limit of ${FILE_LIMITS.bytes / MIB} MiB`);
}

/** Counts the bytes that an archive of this size unpacks to, and throws once they are too many. */
export function unpackedCounter(packedBytes: number): (bytes: number) => void {
  const limit = Math.min(FILE_LIMITS.bytes, FILE_LIMITS.freeBytes + FILE_LIMITS.ratio * packedBytes);
  let total = 0;
  return (bytes) => {
    if ((total += bytes) <= limit) return;
    throw overLimit(`The archive unpacks to more than ${Math.floor(limit / MIB)} MiB, the limit for one of its size`);
  };
}

/** Counts paths, and throws once they are too many or too long. `holder` starts the sentence. */
export function pathCounter(holder: string): (path: string) => void {
  const { entries, pathBytes, allPathsBytes } = FILE_LIMITS;
  let [paths, bytes] = [0, 0];
  return (path) => {
    if (path.length > pathBytes) throw overLimit(`${holder} has a path of over ${pathBytes} bytes, which is the limit`);
    if (++paths > entries) throw overLimit(`${holder} has over ${entries} entries, which is the limit`);
    if ((bytes += path.length) <= allPathsBytes) return;
    throw overLimit(`${holder} has over ${allPathsBytes / MIB} MiB of paths, which is the limit`);
  };
}
