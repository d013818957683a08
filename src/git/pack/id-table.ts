import type { Bytes } from '../../base/bytes.ts';
import { Damage } from '../damage.ts';
import { viewOf } from '../slices.ts';

export const FANOUT_BYTES = 256 * 4;

const FEW_SEARCHES = 2000;
/** No two honest ids share so many. */
const DISTINCT_BYTES = 20;

interface Layout {
  /** Where the counts by first byte start, and where the ids do. */
  fanout: number;
  first: number;
  stride: number;
}

/** The sorted ids of an index file. */
export class IdTable {
  readonly count: number;
  private readonly view: DataView;
  private searches = 0;
  /** Where the ids of each first two bytes start, which spares a search most of its steps. */
  private buckets: Uint32Array | null = null;

  constructor(
    private readonly bytes: Bytes,
    private readonly layout: Layout,
  ) {
    if (bytes.length < layout.fanout + FANOUT_BYTES) throw new Damage('it is too short');
    this.view = viewOf(bytes);
    this.count = this.countUpTo(255);
  }

  get hasOrderedCounts(): boolean {
    for (let byte = 1; byte < 256; byte++) if (this.countUpTo(byte) < this.countUpTo(byte - 1)) return false;
    return true;
  }

  /** The position that git's search ends on, whether or not the table is in order; -1 if there is none. */
  search(id: Bytes): number {
    if (++this.searches === (this.count >> 8) + FEW_SEARCHES) this.buckets = this.bucketsIfSound();
    const bucket = (id[0]! << 8) | id[1]!;
    let low = this.buckets?.[bucket] ?? this.countUpTo(id[0]! - 1);
    let high = this.buckets?.[bucket + 1] ?? this.countUpTo(id[0]!);
    while (low < high) {
      const middle = (low + high) >>> 1;
      const order = this.compare(middle, id);
      if (order === 0) return middle;
      if (order < 0) low = middle + 1;
      else high = middle;
    }
    return -1;
  }

  /** An id may be listed several times in a row. */
  positionsOf(id: Bytes): number[] {
    let position = this.search(id);
    const positions: number[] = [];
    if (position < 0) return positions;
    while (position > 0 && this.compare(position - 1, id) === 0) position--;
    do positions.push(position++);
    while (position < this.count && this.compare(position, id) === 0);
    return positions;
  }

  /** Null unless the ids rise strictly and the counts are right, since only then does every search end alike. */
  private bucketsIfSound(): Uint32Array | null {
    const { bytes, layout } = this;
    const buckets = new Uint32Array(2 ** 16 + 1);
    for (let position = 0, at = layout.first; position < this.count; position++, at += layout.stride) {
      let same = 0;
      while (position > 0 && same < DISTINCT_BYTES && bytes[at + same] === bytes[at - layout.stride + same]) same++;
      if (position > 0 && (same === DISTINCT_BYTES || !(bytes[at + same]! > bytes[at - layout.stride + same]!)))
        return null;
      buckets[((bytes[at]! << 8) | bytes[at + 1]!) + 1]!++;
    }
    for (let bucket = 1; bucket < buckets.length; bucket++) buckets[bucket]! += buckets[bucket - 1]!;
    for (let byte = 0; byte < 256; byte++) if (buckets[(byte + 1) << 8] !== this.countUpTo(byte)) return null;
    return buckets;
  }

  private compare(position: number, id: Bytes): number {
    const start = this.layout.first + position * this.layout.stride;
    let order = 0;
    for (let at = 0; at < id.length && order === 0; at++) order = this.bytes[start + at]! - id[at]!;
    return order;
  }

  private countUpTo(firstByte: number): number {
    return firstByte < 0 ? 0 : this.view.getUint32(this.layout.fanout + firstByte * 4);
  }
}
