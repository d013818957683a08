import { createTarDecoder } from 'modern-tar';
import { encodeBinary } from '../../base/bytes.ts';
import { messageOf, SigtrailError } from '../../base/errors.ts';
import type { ShippedEntry } from '../shipment.ts';
import { damaged } from './faults.ts';
import { itemsOf, streamOf } from './streams.ts';
import { TarHeaders } from './tar-headers.ts';

function explain(error: unknown): unknown {
  if (error instanceof SigtrailError || error instanceof DOMException) return error;
  return damaged(`its tar data is unreadable (${messageOf(error).replace(/\.$/, '')})`);
}

export async function* tarEntries(
  chunks: AsyncIterable<Uint8Array>,
  countBytes: (bytes: number) => void,
): AsyncGenerator<ShippedEntry, void> {
  const headers = new TarHeaders();
  async function* watched(): AsyncGenerator<Uint8Array, void> {
    for await (const chunk of chunks) {
      countBytes(chunk.length);
      headers.push(chunk);
      yield chunk;
    }
    headers.end();
  }
  const entries = streamOf(watched()).pipeThrough(createTarDecoder({ strict: true }));
  for await (const { header, body } of itemsOf(entries, explain)) {
    const { path, target } = headers.names.shift()!;
    const placed = { path, isExecutable: (header.mode! & 0o100) !== 0 };
    if (header.type === 'file') yield { ...placed, kind: 'file', size: header.size, content: itemsOf(body, explain) };
    else if (header.type === 'link') yield { ...placed, kind: 'hard-link', target };
    else if (header.type !== 'symlink') yield { ...placed, kind: header.type === 'directory' ? 'folder' : 'special' };
    else yield { ...placed, kind: 'symlink', size: target.length, content: [encodeBinary(target)] };
  }
}
