import { type Bytes, concatBytes } from '../../base/bytes.ts';
import { SigtrailError } from '../../base/errors.ts';
import { LIMITS } from '../../base/limits.ts';
import type { Control } from '../../base/progress.ts';
import { parseAddress } from './address.ts';
import { request } from './http.ts';

/** A key, rule or profile file. */
export async function downloadSmallFile(url: string, control: Control = {}): Promise<Bytes> {
  const address = parseAddress(url);
  const { chunks, size } = await request(address, { ownCookies: true }, control);
  const parts: Bytes[] = [];
  let done = 0;
  for await (const chunk of chunks) {
    if ((done += chunk.length) > LIMITS.keyFileBytes) {
      const message = `The file at ${address.url.host} is over the limit of ${LIMITS.keyFileBytes >> 20} MiB.`;
      throw new SigtrailError('limit-exceeded', message, 'Check that the address names a key, rule or profile file.');
    }
    parts.push(chunk);
    control.onProgress?.({ phase: 'downloading', done, total: size });
  }
  return concatBytes(parts);
}
