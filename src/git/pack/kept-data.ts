import type { Bytes } from '../../base/bytes.ts';

/** What a map entry and a view cost besides their bytes. */
const OVERHEAD_BYTES = 128;

/**
 * The inflated data of a pack's entries, as far as a budget goes. For an entry that has its id, these are the very bytes
 * that were hashed to get it; for any other, the delta.
 */
export class KeptData {
  private readonly data = new Map<number, Bytes>();
  private used = 0;

  hasRoom(budget: number): boolean {
    return this.used < budget;
  }

  keep(entry: number, bytes: Bytes, budget: number): void {
    if (this.used + bytes.length > budget) return;
    this.used += bytes.length + OVERHEAD_BYTES;
    this.data.set(entry, bytes);
  }

  get(entry: number): Bytes | undefined {
    return this.data.get(entry);
  }

  take(entry: number): Bytes | undefined {
    const bytes = this.data.get(entry);
    if (bytes === undefined) return undefined;
    this.data.delete(entry);
    this.used -= bytes.length + OVERHEAD_BYTES;
    return bytes;
  }
}
