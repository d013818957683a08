import type { Bytes } from '../../base/bytes.ts';
import { Damage } from '../damage.ts';
import { viewOf } from '../slices.ts';

export const FANOUT_BYTES = 256 * 4;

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
    for (let low = this.countUpTo(id[0]! - 1), high = this.countUpTo(id[0]!); low < high;) {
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
