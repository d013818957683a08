import { needsOf } from '../audit/needs.ts';
import type { Repository } from '../git/repository.ts';
import { type Access, parseAddress } from '../sources/remote/address.ts';
import { locate } from '../sources/remote/locate.ts';
import { EVERYTHING } from '../sources/remote/needs.ts';
import { cloneAsNeeded } from '../sources/remote/partial-clone.ts';
import { useGitsNetwork } from './network.ts';
import type { Purpose } from './source.ts';

/** A remote's repository, held in memory; or the file that the URL turned out to be. */
export async function cloneOrDownload(
  url: string,
  credentials: Access['credentials'],
  purpose?: Purpose,
): Promise<Repository | Blob> {
  useGitsNetwork();
  const control = { signal: purpose?.signal };
  const found = await locate(parseAddress(url, { credentials }), control);
  if ('file' in found) return found.file;
  const needs = purpose ? needsOf(found.remote, await purpose.profile(), purpose.hasEarlierAudit) : EVERYTHING;
  return cloneAsNeeded(found.remote, needs, control);
}
