import type { Bytes } from '../../base/bytes.ts';
import { Damage } from '../damage.ts';

const SHORT_RUN = 32;
const PIECE_BYTES = 2 ** 20;

/** The instructions that build an object from a base, read one at a time. */
export class Delta {
  /** Of the object that it builds. */
  readonly size: number;
  private at = 0;
  private built = 0;
  /** What is left of the run of bytes that the last instruction named. */
  private from: Bytes;
  private start = 0;
  private length = 0;

  constructor(
    private readonly base: Bytes,
    private readonly instructions: Bytes,
  ) {
    this.from = base;
    if (this.readSize() !== base.length) throw new Damage('its delta is for a base of another size');
    this.size = this.readSize();
    // Checking every instruction first means that a false size costs no memory and no hashing.
    const first = this.at;
    while (this.next());
    this.at = first;
    this.built = this.length = 0;
  }

  /** Fills `result` with the next bytes of the object. */
  build(result: Bytes): Bytes {
    for (let to = 0; to < result.length && (this.length > 0 || this.next());) {
      const { from, start } = this;
      const length = Math.min(this.length, result.length - to);
      if (length > SHORT_RUN) result.set(from.subarray(start, start + length), to);
      else for (let at = 0; at < length; at++) result[to + at] = from[start + at]!;
      this.start += length;
      this.length -= length;
      to += length;
    }
    return result;
  }

  /** The object without the memory for all of it. Each piece is overwritten by the next. */
  *pieces(): Generator<Bytes, void> {
    const piece = new Uint8Array(PIECE_BYTES);
    for (let left = this.size; left > 0; left -= PIECE_BYTES) yield this.build(piece.subarray(0, left));
  }

  private next(): boolean {
    if (this.at === this.instructions.length) {
      if (this.built < this.size) throw new Damage('its delta builds less than it says');
      return false;
    }
    const code = this.readByte();
    if (code === 0) throw new Damage('its delta has an unknown instruction');
    if (code & 128) {
      this.from = this.base;
      this.start = this.readSparse(code & 15);
      this.length = this.readSparse((code >> 4) & 7) || 0x10000;
    } else {
      this.from = this.instructions;
      this.start = this.at;
      this.length = code;
      this.at += code;
    }
    this.built += this.length;
    if (this.start + this.length > this.from.length) throw new Damage('its delta copies bytes that do not exist');
    if (this.built > this.size) throw new Damage('its delta builds more than it says');
    return true;
  }

  private readByte(): number {
    if (this.at >= this.instructions.length) throw new Damage('its delta ends too early');
    return this.instructions[this.at++]!;
  }

  /** A little-endian number of which only the bytes flagged in `present` are stored. */
  private readSparse(present: number): number {
    let value = 0;
    for (let shift = 0; present !== 0; present >>= 1, shift += 8) if (present & 1) value |= this.readByte() << shift;
    return value >>> 0;
  }

  private readSize(): number {
    for (let size = 0, scale = 1; scale < 2 ** 63; scale *= 128) {
      const byte = this.readByte();
      size += (byte & 127) * scale;
      if (byte < 128) return size;
    }
    throw new Damage('its delta has an unreadable size');
  }
}
