import type { Repository } from '../git/repository.ts';
import { type Access, parseAddress } from '../sources/remote/address.ts';
import { clonePack, openClone } from '../sources/remote/clone.ts';
import { locate } from '../sources/remote/locate.ts';
import { useGitsNetwork } from './network.ts';

/** A remote's repository, held in memory; or the file that the URL turned out to be. */
export async function cloneOrDownload(url: string, credentials: Access['credentials']): Promise<Repository | Blob> {
  useGitsNetwork();
  const found = await locate(parseAddress(url, { credentials }), {});
  return 'file' in found ? found.file : openClone(found.remote, await clonePack(found.remote, {}), {});
}
