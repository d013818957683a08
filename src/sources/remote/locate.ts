import { decodeBinary } from '../../base/bytes.ts';
import { SigtrailError } from '../../base/errors.ts';
import type { Control } from '../../base/progress.ts';
import type { Address } from './address.ts';
import { type Advertisement, discover } from './advertisement.ts';
import { ChunkReader } from './chunk-reader.ts';
import { notARepository, StatusError } from './failures.ts';
import { request } from './http.ts';
import { spool, type SpoolControl } from './spool.ts';

/** How a bundle and a zip begin. */
const ARCHIVE_START = /^(?:# v\d+ git bundle\r?\n|PK[^]{2})/;
const FILE_NAME = /\.(?:bundle|zip|sigtrail|evidence)$/i;

/** What is at an address: a git remote, or a file that has been downloaded. */
export type Located = { remote: Advertisement } | { file: Blob };

async function asFile(address: Address, control: SpoolControl): Promise<Located> {
  const { chunks, size } = await request(address, { ownCookies: true }, control);
  const reader = new ChunkReader(chunks);
  try {
    const start = decodeBinary(await reader.peek(80));
    if (!ARCHIVE_START.test(start)) throw notARepository(start, address.url);
    return { file: await spool(reader.rest(), size, control) };
  } finally {
    await reader.close();
  }
}

async function asRemote(address: Address, control: Control): Promise<Located> {
  return { remote: await discover(address, control) };
}

/** Whether the address may still be of the other kind. File hosts answer a path that they lack in many ways. */
function leavesDoubt(error: unknown): error is SigtrailError {
  if (error instanceof StatusError) return true;
  return error instanceof SigtrailError && (error.code === 'not-a-repository' || error.code === 'cors');
}

/** The content decides. The name only says what to try first. */
export async function locate(address: Address, control: SpoolControl): Promise<Located> {
  const looksLikeFile = FILE_NAME.test(address.url.pathname) || address.url.search !== '';
  const [first, second] = looksLikeFile ? [asFile, asRemote] : [asRemote, asFile];
  try {
    return await first(address, control);
  } catch (firstError) {
    if (!leavesDoubt(firstError)) throw firstError;
    return second(address, control).catch((error: unknown) => {
      const saysMore =
        !leavesDoubt(error) || (firstError.code === 'not-found' && !['cors', 'not-found'].includes(error.code));
      throw saysMore ? error : firstError;
    });
  }
}
