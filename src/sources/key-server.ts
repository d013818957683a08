import type { Bytes } from '../base/bytes.ts';
import { SigtrailError } from '../base/errors.ts';
import { downloadSmallFile } from './remote/download.ts';

export const KEY_SERVER = 'keys.openpgp.org';

/** `key` is the fingerprint of a key or subkey, or the key id that an older signature gives instead. */
export async function keyServerKeys(key: string): Promise<Bytes> {
  const path = `${key.length === 16 ? 'by-keyid' : 'by-fingerprint'}/${encodeURIComponent(key)}`;
  try {
    return await downloadSmallFile(`https://${KEY_SERVER}/vks/v1/${path}`);
  } catch (error) {
    if (!(error instanceof SigtrailError)) throw error;
    const message = error.code === 'not-found' ? `${KEY_SERVER} does not have this key.` : error.message;
    throw new SigtrailError(error.code, message, 'Get the key from its owner.');
  }
}
