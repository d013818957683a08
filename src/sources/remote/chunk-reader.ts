import { type Bytes, concatBytes } from '../../base/bytes.ts';

/** Reads exact amounts from a download that arrives in pieces of any size. */
export class ChunkReader {
  private buffered: Bytes = new Uint8Array(0);

  constructor(private readonly chunks: AsyncGenerator<Bytes>) {}

  /** Fewer bytes than asked for only at the end. */
  async peek(length: number): Promise<Bytes> {
    const parts = this.buffered.length > 0 ? [this.buffered] : [];
    for (let held = this.buffered.length; held < length;) {
      const next = await this.chunks.next();
      if (next.done) break;
      parts.push(next.value);
      held += next.value.length;
    }
    this.buffered = parts.length === 1 ? parts[0]! : concatBytes(parts);
    return this.buffered.subarray(0, length);
  }

  async take(length: number): Promise<Bytes> {
    const taken = await this.peek(length);
    this.buffered = this.buffered.subarray(taken.length);
    return taken;
  }

  async *rest(): AsyncGenerator<Bytes> {
    yield this.buffered;
    yield* this.chunks;
  }

  async close(): Promise<void> {
    await this.chunks.return(undefined);
  }
}
