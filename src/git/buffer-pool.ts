import { allocate, SMALL_BYTES } from '../base/allocate.ts';
import type { Bytes } from '../base/bytes.ts';

const POOLED_BYTES = 4 * 2 ** 20;
const SPARE_BUFFERS = 8;

/** Lends buffers for objects that are only hashed. Fresh memory for each costs about as much as the hash. */
export class BufferPool {
  private readonly lent = new WeakSet<ArrayBuffer>();
  private readonly spare: ArrayBuffer[] = [];

  /** Not zeroed. */
  readonly lend = (size: number): Bytes => {
    if (size <= SMALL_BYTES || size > POOLED_BYTES) return allocate(size);
    const fitting = this.spare.findIndex(({ byteLength }) => byteLength >= size && byteLength <= 4 * size);
    const buffer = fitting < 0 ? new ArrayBuffer(size + (size >> 2)) : this.spare.splice(fitting, 1)[0]!;
    this.lent.add(buffer);
    return new Uint8Array(buffer, 0, size);
  };

  /** Ignores bytes that it did not lend. */
  takeBack({ buffer }: Bytes): void {
    if (this.lent.delete(buffer) && this.spare.unshift(buffer) > SPARE_BUFFERS) this.spare.pop();
  }
}
