import { type Bytes, concatBytes, decodeUtf8, encodeUtf8, toHex } from '../base/bytes.ts';
import { SigtrailError } from '../base/errors.ts';
import { blobSource } from '../git/files.ts';
import { slicesOf } from '../git/slices.ts';

/*
 * A backup is one line of text, a JSON catalogue, and then the repositories' files back to back, in the catalogue's
 * order. The line is: sigtrail-backup <version> <catalogue's length> <catalogue's digest>
 */
const MAGIC = 'sigtrail-backup';
const VERSION = 1;
const FIRST_LINE = /^sigtrail-backup (\d+) (\d+) ([0-9a-f]{64})\n/;

export function damagedBackup(): SigtrailError {
  return new SigtrailError('bad-file', 'The backup is damaged or cut off. Nothing was restored.', 'Use another copy.');
}

async function sha256(bytes: Bytes): Promise<Bytes> {
  return new Uint8Array(await crypto.subtle.digest('SHA-256', bytes));
}

/** The SHA-256 of the SHA-256 of each slice, since a pack may not fit in memory. It finds damage, not forgery. */
export async function digestOf(file: Blob, onSlice?: (bytes: number) => void): Promise<string> {
  const digests: Bytes[] = [];
  for await (const slice of slicesOf(blobSource(file))) {
    digests.push(await sha256(slice));
    onSlice?.(slice.length);
  }
  return toHex(await sha256(concatBytes(digests)));
}

export async function joinBackup(catalogue: unknown, files: Blob[]): Promise<Blob> {
  const json = new Blob([JSON.stringify(catalogue)]);
  const firstLine = encodeUtf8(`${MAGIC} ${VERSION} ${json.size} ${await digestOf(json)}\n`);
  return new Blob([firstLine, json, ...files], { type: 'application/octet-stream' });
}

export async function splitBackup(backup: Blob): Promise<{ catalogue: unknown; files: Blob }> {
  const start = decodeUtf8(await blobSource(backup).read(0, 128));
  if (!start.startsWith(`${MAGIC} `)) {
    throw new SigtrailError('bad-file', 'This is not a sigtrail backup.', 'Pick the file that "Back up" saved.');
  }
  if (parseInt(start.slice(MAGIC.length)) > VERSION) {
    throw new SigtrailError(
      'storage-newer',
      'The backup is from a newer version of sigtrail.',
      'Update, then restore.',
    );
  }
  const [line, , length, digest] = FIRST_LINE.exec(start) ?? [];
  if (!line) throw damagedBackup();
  const end = line.length + Number(length);
  const json = backup.slice(line.length, end);
  if ((await digestOf(json)) !== digest) throw damagedBackup();
  const catalogue: unknown = await json
    .text()
    .then(JSON.parse)
    .catch(() => Promise.reject(damagedBackup()));
  return { catalogue, files: backup.slice(end) };
}
