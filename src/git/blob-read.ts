import type { Bytes } from '../base/bytes.ts';

// Chromium frees what was read from a Blob only in its rare full collections, so a pass over a large pack would leave
// hundreds of megabytes behind. Whoever reads in such a pass hands each buffer back, to be filled again.

const SMALLEST_REUSED = 2 ** 20;
const SPARE_BUFFERS = 2;

const lent = new WeakSet<ArrayBuffer>();
const spare: ArrayBuffer[] = [];
/** Chromium collects a reader that only its own read refers to, and that read then never ends. */
const reading = new Set<ReadableStreamBYOBReader>();

async function fill(buffer: ArrayBuffer, blob: Blob): Promise<ArrayBuffer> {
  const reader = blob.stream().getReader({ mode: 'byob' });
  reading.add(reader);
  try {
    for (let filled = 0; filled < blob.size;) {
      const { value } = await reader.read(new Uint8Array(buffer, filled));
      if (!value?.length) throw new Error('It ended early.');
      [buffer, filled] = [value.buffer, filled + value.length];
    }
    return buffer;
  } finally {
    reading.delete(reader);
  }
}

export async function readBlob(blob: Blob): Promise<Bytes> {
  const fitting = spare.findIndex(({ byteLength }) => byteLength === blob.size);
  // Not every browser can fill a buffer, and a plain read names any other fault best.
  const filled = fitting < 0 ? null : await fill(spare.splice(fitting, 1)[0]!, blob).catch(() => null);
  const buffer = filled ?? (await blob.arrayBuffer());
  if (blob.size >= SMALLEST_REUSED) lent.add(buffer);
  return new Uint8Array(buffer);
}

/** For bytes that several readers share, none of whom may hand them back. */
export function keepForGood({ buffer }: Bytes): void {
  lent.delete(buffer);
}

/** Once its buffer is filled again, every view of it is empty. Ignores bytes that `readBlob` did not return. */
export function handBack({ buffer }: Bytes): void {
  if (lent.delete(buffer) && spare.unshift(buffer) > SPARE_BUFFERS) spare.pop();
}
