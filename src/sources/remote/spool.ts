import { type Bytes, concatBytes } from '../../base/bytes.ts';
import type { Control } from '../../base/progress.ts';
import { heldBlob } from '../../git/files.ts';
import { GrowingSource } from '../../git/growing-source.ts';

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

export interface SpoolControl extends Control {
  /** Gets a download that is held in memory, as it begins. That is the resulting Blob's content only if `isComplete`. */
  onStart?: (source: GrowingSource) => void;
}

/** Collects a download in a Blob, which a browser may keep on disk. `size` is only the server's word. */
export async function spool(chunks: AsyncIterable<Bytes>, size: number | null, control: SpoolControl): Promise<Blob> {
  const parts: Blob[] = [];
  const held = new GrowingSource(size !== null && size <= HELD_BYTES ? size : 0);
  let recent: Bytes[] = [];
  let [done, spooled] = [0, 0];
  if (held.size > 0) control.onStart?.(held);
  try {
    for await (const chunk of chunks) {
      if (held.append(chunk)) recent = [held.bytes];
      else recent.push(chunk);
      done += chunk.length;
      if (Math.max(done, size ?? 0) > HELD_BYTES && done - spooled >= PART_BYTES) {
        parts.push(await streamedBlob(recent));
        [recent, spooled] = [[], done];
      }
      control.onProgress?.({ phase: 'downloading', done, total: size !== null && done <= size ? size : null });
    }
  } catch (error) {
    held.abandon();
    throw error;
  }
  if (held.isComplete) return heldBlob(held.bytes);
  held.abandon();
  return parts.length > 0 ? new Blob([...parts, ...recent]) : heldBlob(concatBytes(recent));
}
