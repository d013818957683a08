import { type Bytes, concatBytes } from '../../base/bytes.ts';
import type { Control } from '../../base/progress.ts';
import { heldBlob } from '../../git/files.ts';

/** A download up to this size is also held in memory, which spares reading it back. */
const HELD_BYTES = 64 * 1024 * 1024;
const PART_BYTES = 32 * 1024 * 1024;

/** Chromium holds a Blob that was made from bytes in memory, and writes one that came from a stream to disk. */
async function streamedBlob(chunks: Bytes[]): Promise<Blob> {
  const stream = new ReadableStream<Bytes>({
    start(controller) {
      for (const chunk of chunks) controller.enqueue(chunk);
      controller.close();
    },
  });
  return new Response(stream).blob().catch(() => new Blob(chunks));
}

/** Collects a download in a Blob, which a browser may keep on disk. */
export async function spool(chunks: AsyncIterable<Bytes>, size: number | null, control: Control): Promise<Blob> {
  const parts: Blob[] = [];
  // Filled as the chunks come, so that they need not be kept. The size is only the server's word.
  const room = new Uint8Array(size !== null && size <= HELD_BYTES ? size : 0);
  let recent: Bytes[] = [room.subarray(0, 0)];
  let [done, spooled] = [0, 0];
  for await (const chunk of chunks) {
    if (done + chunk.length > room.length) recent.push(chunk);
    else {
      room.set(chunk, done);
      recent = [room.subarray(0, done + chunk.length)];
    }
    done += chunk.length;
    if (Math.max(done, size ?? 0) > HELD_BYTES && done - spooled >= PART_BYTES) {
      parts.push(await streamedBlob(recent));
      [recent, spooled] = [[], done];
    }
    control.onProgress?.({ phase: 'downloading', done, total: size !== null && done <= size ? size : null });
  }
  if (parts.length > 0) return new Blob([...parts, ...recent]);
  return heldBlob(done === room.length ? room : concatBytes(recent));
}
