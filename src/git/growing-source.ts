import type { Bytes } from '../base/bytes.ts';
import type { ByteSource } from './files.ts';

/** A download of a stated size, in memory, that can be read while it comes in. A read waits for its bytes. */
export class GrowingSource implements ByteSource {
  private readonly room: Bytes;
  private filled = 0;
  private readonly abandoning = new AbortController();
  readonly abandoned = this.abandoning.signal;
  private readonly waiting: (() => void)[] = [];

  constructor(readonly size: number) {
    this.room = new Uint8Array(size);
  }

  readonly available = (): number => this.filled;

  /** What has come so far. */
  get bytes(): Bytes {
    return this.room.subarray(0, this.filled);
  }

  /** Whether the download so far is exactly as long as was stated. */
  get isComplete(): boolean {
    return this.filled === this.size && !this.abandoned.aborted;
  }

  /** False if the chunk does not fit. It then takes no more. */
  append(chunk: Bytes): boolean {
    if (this.abandoned.aborted) return false;
    if (this.filled + chunk.length > this.size) {
      this.abandon();
      return false;
    }
    this.room.set(chunk, this.filled);
    this.filled += chunk.length;
    this.wake();
    return true;
  }

  /** Every read fails from now on. */
  abandon(): void {
    this.abandoning.abort(new Error('The download did not end at its stated size.'));
    this.wake();
  }

  async read(offset: number, length: number): Promise<Bytes> {
    while (this.filled < Math.min(offset + length, this.size) && !this.abandoned.aborted) {
      await new Promise<void>((resume) => this.waiting.push(resume));
    }
    this.abandoned.throwIfAborted();
    return this.room.subarray(offset, offset + length);
  }

  private wake(): void {
    for (const resume of this.waiting.splice(0)) resume();
  }
}
