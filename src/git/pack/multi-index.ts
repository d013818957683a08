import { type Bytes, hasAsciiAt } from '../../base/bytes.ts';
import { Damage } from '../damage.ts';
import { decodeName } from '../names.ts';
import { viewOf } from '../slices.ts';
import { IdTable } from './id-table.ts';

const HEADER_BYTES = 12;
const CHUNK_ROW_BYTES = 12;
const WIDE = 2 ** 31;

/** A `multi-pack-index`, which git believes before a pack's own index. It is read only to see what git would see. */
export class MultiPackIndex {
  private readonly view: DataView;
  private readonly chunks = new Map<string, number>();
  private readonly ids: IdTable;
  private readonly packNames: string[];

  constructor(
    private readonly bytes: Bytes,
    oidBytes: number,
  ) {
    if (bytes.length < HEADER_BYTES || !hasAsciiAt(bytes, 0, 'MIDX')) throw new Damage('it is no multi-pack index');
    this.view = viewOf(bytes);
    for (let row = bytes[6]! - 1; row >= 0; row--) {
      const at = HEADER_BYTES + row * CHUNK_ROW_BYTES;
      const start = this.wideAt(at + 4);
      this.chunks.set(String.fromCharCode(...bytes.subarray(at, at + 4)), start);
    }
    this.ids = new IdTable(bytes, { fanout: this.chunk('OIDF'), first: this.chunk('OIDL'), stride: oidBytes });
    this.packNames = this.readNames(this.view.getUint32(8));
  }

  /** Each pack file and offset that it gives for this id. */
  *locationsOf(id: Bytes): Generator<{ pack: string; offset: number }> {
    for (const position of this.ids.positionsOf(id)) {
      const at = this.chunk('OOFF') + position * 8;
      if (at + 8 > this.bytes.length) throw new Damage('the index gives no offset for it');
      const [pack, offset] = [this.packNames[this.view.getUint32(at)], this.view.getUint32(at + 4)];
      if (pack === undefined) throw new Damage('the index gives no pack for it');
      const isWide = offset >= WIDE && this.chunks.has('LOFF');
      yield { pack, offset: isWide ? this.wideAt(this.chunk('LOFF') + (offset - WIDE) * 8) : offset };
    }
  }

  private readNames(count: number): string[] {
    const names: string[] = [];
    for (let at = this.chunk('PNAM'); names.length < count;) {
      const end = this.bytes.indexOf(0, at);
      if (end <= at) break;
      names.push(decodeName(this.bytes.subarray(at, end)).replace(/\.idx$/, '.pack'));
      at = end + 1;
    }
    return names;
  }

  private chunk(name: string): number {
    const start = this.chunks.get(name);
    if (start === undefined) throw new Damage(`it lacks its ${name} part`);
    return start;
  }

  private wideAt(at: number): number {
    if (at + 8 > this.bytes.length) throw new Damage('it is too short');
    return Number(this.view.getBigUint64(at));
  }
}
