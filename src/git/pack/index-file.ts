import { type Bytes, encodeBinary, hasAsciiAt } from '../../base/bytes.ts';
import { Damage } from '../damage.ts';
import type { Hasher } from '../hash.ts';
import { viewOf } from '../slices.ts';
import type { EntryTable } from './entry-table.ts';
import { FANOUT_BYTES, IdTable } from './id-table.ts';

const MAGIC = '\xfftOc';
/** In version 2, an offset with this bit is a position in the table of 64-bit offsets. */
const WIDE = 2 ** 31;

/** A pack's `.idx` file, version 1 or 2. It may lie: an offset from it is only a place to look. */
export class PackIndex {
  readonly count: number;
  private readonly view: DataView;
  private readonly isVersion2: boolean;
  private readonly ids: IdTable;
  private readonly tableStart: number;

  constructor(
    private readonly bytes: Bytes,
    private readonly oidBytes: number,
  ) {
    this.view = viewOf(bytes);
    this.isVersion2 = hasAsciiAt(bytes, 0, MAGIC);
    const fanout = this.isVersion2 ? 8 : 0;
    this.tableStart = fanout + FANOUT_BYTES;
    // In version 1, each id follows its offset.
    const gap = this.isVersion2 ? 0 : 4;
    this.ids = new IdTable(bytes, { fanout, first: this.tableStart + gap, stride: oidBytes + gap });
    if (this.isVersion2 && this.view.getUint32(4) !== 2) throw new Damage('its version is unknown');
    if (!this.ids.hasOrderedCounts) throw new Damage('its table of contents is out of order');
    this.count = this.ids.count;
    const entryBytes = oidBytes + (this.isVersion2 ? 8 : 4);
    if (bytes.length < this.tableStart + this.count * entryBytes + 2 * oidBytes) throw new Damage('it is too short');
  }

  /** Of several copies, the one listed first. */
  offsetOf(id: Bytes): number | null {
    const position = this.ids.positionsOf(id)[0];
    return position === undefined ? null : this.offsetAt(position);
  }

  /** Of several copies, the one that git reads. */
  offsetByGit(id: Bytes): number | null {
    const position = this.ids.search(id);
    return position < 0 ? null : this.offsetAt(position);
  }

  offsetsOf(id: Bytes): number[] {
    return this.ids.positionsOf(id).map((position) => this.offsetAt(position));
  }

  private offsetAt(position: number): number {
    if (!this.isVersion2) return this.view.getUint32(this.tableStart + position * (this.oidBytes + 4));
    const offsetsStart = this.tableStart + this.count * (this.oidBytes + 4);
    const offset = this.view.getUint32(offsetsStart + position * 4);
    if (offset < WIDE) return offset;
    const at = offsetsStart + this.count * 4 + (offset - WIDE) * 8;
    if (at + 8 > this.bytes.length - 2 * this.oidBytes) throw new Damage('the index gives no offset for it');
    return Number(this.view.getBigUint64(at));
  }
}

/** Entries by id. A counting sort on the first two bytes leaves only a few to compare. */
function sortedEntries(table: EntryTable): Uint32Array {
  const { count, ids, oidBytes } = table;
  const isSpare = (entry: number): number => Number(table.findById(table.idOf(entry)) !== entry);
  const bucketOf = (entry: number): number => (ids[entry * oidBytes]! << 8) | ids[entry * oidBytes + 1]!;
  const compare = (a: number, b: number): number => {
    let order = 0;
    for (let at = 2; at < oidBytes && order === 0; at++) order = ids[a * oidBytes + at]! - ids[b * oidBytes + at]!;
    return order || isSpare(a) - isSpare(b) || a - b;
  };
  const next = new Uint32Array(65_537);
  for (let entry = 0; entry < count; entry++) next[bucketOf(entry) + 1]!++;
  for (let bucket = 1; bucket < next.length; bucket++) next[bucket]! += next[bucket - 1]!;
  const sorted = new Uint32Array(count);
  for (let entry = 0; entry < count; entry++) sorted[next[bucketOf(entry)]!++] = entry;
  for (let bucket = 0, start = 0; start < sorted.length; start = next[bucket++]!) {
    if (next[bucket]! - start > 1) sorted.subarray(start, next[bucket]).sort(compare);
  }
  return sorted;
}

/** The version 2 index that git writes for these entries, given the CRC of each as it is stored. */
export function writePackIndex(table: EntryTable, checksums: Uint32Array, packChecksum: Bytes, hasher: Hasher): Bytes {
  const sorted = sortedEntries(table);
  const [count, oidBytes] = [sorted.length, table.oidBytes];
  const wideCount = sorted.reduce((total, entry) => total + Number(table.offsets[entry]! >= WIDE), 0);
  const idsStart = 8 + FANOUT_BYTES;
  const checksumsStart = idsStart + count * oidBytes;
  const offsetsStart = checksumsStart + count * 4;
  const wideStart = offsetsStart + count * 4;
  const trailerStart = wideStart + wideCount * 8;
  const bytes = new Uint8Array(trailerStart + 2 * oidBytes);
  const view = viewOf(bytes);
  bytes.set(encodeBinary(`${MAGIC}\0\0\0\x02`));

  const fanout = new Uint32Array(256);
  let wide = 0;
  sorted.forEach((entry, position) => {
    const offset = table.offsets[entry]!;
    fanout[table.ids[entry * oidBytes]!]!++;
    bytes.set(table.idOf(entry), idsStart + position * oidBytes);
    view.setUint32(checksumsStart + position * 4, checksums[entry]!);
    view.setUint32(offsetsStart + position * 4, offset < WIDE ? offset : WIDE + wide);
    if (offset >= WIDE) view.setBigUint64(wideStart + 8 * wide++, BigInt(offset));
  });
  for (let byte = 0, total = 0; byte < 256; byte++) view.setUint32(8 + byte * 4, (total += fanout[byte]!));

  bytes.set(packChecksum, trailerStart);
  hasher.update(bytes.subarray(0, -oidBytes));
  bytes.set(hasher.digest(), trailerStart + oidBytes);
  return bytes;
}
