import type { Bytes } from '../../base/bytes.ts';

/** What an entry's place in the columns costs. */
const OVERHEAD_BYTES = 16;

/**
 * The inflated data of a pack's entries, as far as a budget goes. For an entry that has its id, these are the very bytes
 * that were hashed to get it; for any other, the delta. It holds no view an entry, which would burden the collector.
 */
export class KeptData {
  private readonly buffers: (ArrayBuffer | null)[] = [];
  private readonly starts: number[] = [];
  private readonly lengths: number[] = [];
  private used = 0;

  hasRoom(budget: number): boolean {
    return this.used < budget;
  }

  keep(entry: number, bytes: Bytes, budget: number): void {
    const added = Math.max(0, entry + 1 - this.buffers.length);
    if (this.used + bytes.length + added * OVERHEAD_BYTES > budget) return;
    this.used += bytes.length + added * OVERHEAD_BYTES;
    while (this.buffers.length <= entry) {
      this.buffers.push(null);
      this.starts.push(0);
      this.lengths.push(0);
    }
    this.buffers[entry] = bytes.buffer;
    this.starts[entry] = bytes.byteOffset;
    this.lengths[entry] = bytes.length;
  }

  get(entry: number): Bytes | undefined {
    const buffer = this.buffers[entry];
    return buffer ? new Uint8Array(buffer, this.starts[entry], this.lengths[entry]) : undefined;
  }

  take(entry: number): Bytes | undefined {
    const bytes = this.get(entry);
    if (bytes === undefined) return undefined;
    this.buffers[entry] = null;
    this.used -= bytes.length;
    return bytes;
  }
}
