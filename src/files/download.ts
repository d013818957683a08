import type { Bytes } from '../base/bytes.ts';
import type { Control } from '../base/progress.ts';
import { parseAddress } from '../sources/remote/address.ts';
import { request } from '../sources/remote/http.ts';
import { spool } from '../sources/remote/spool.ts';
import { requirePackedSize } from './limits.ts';

async function* bounded(chunks: AsyncIterable<Bytes>): AsyncGenerator<Bytes, void> {
  let bytes = 0;
  for await (const chunk of chunks) {
    requirePackedSize((bytes += chunk.length));
    yield chunk;
  }
}

export async function downloadArchive(url: string, control: Control): Promise<Blob> {
  const { chunks, size } = await request(parseAddress(url), { ownCookies: true }, control);
  return spool(bounded(chunks), size, control);
}
