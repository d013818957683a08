import type { Bytes } from '../../base/bytes.ts';
import { LIMITS } from '../../base/limits.ts';
import { cutOff, Damage } from '../damage.ts';
import type { Pacer } from '../pacer.ts';
import { parseEntryHeader } from './format.ts';
import type { PackScan } from './scan.ts';

const SEARCH_BYTES = 256 * 1024;
const LONGEST_HEADER = 48;
/** Past so many places that look like an entry's start, a pack is given up. */
const CANDIDATES = 2000;

function startsZlib(bytes: Bytes, at: number): boolean {
  return bytes[at] === 0x78 && [0x01, 0x5e, 0x9c, 0xda].includes(bytes[at + 1] ?? 0);
}

/** Finds its way back into a pack after a damaged entry. A wrong guess is harmless: ids come from hashing. */
class Salvage {
  private candidates = 0;

  constructor(private readonly scan: PackScan) {}

  get isSpent(): boolean {
    return this.candidates > CANDIDATES;
  }

  /** The offset of the first whole entry after the damaged one, or null. */
  async nextEntry(damaged: number): Promise<number | null> {
    const { source } = this.scan.file;
    for (let start = damaged + 1; start < source.size; start += SEARCH_BYTES) {
      const bytes = await source.read(start, Math.min(SEARCH_BYTES + LONGEST_HEADER, source.size - start));
      for (let at = bytes.indexOf(0x78); at >= 0; at = bytes.indexOf(0x78, at + 1)) {
        if (!startsZlib(bytes, at)) continue;
        if (++this.candidates > CANDIDATES) return null;
        for (let offset = start + Math.max(0, at - LONGEST_HEADER); offset < start + at; offset++) {
          if (await this.isEntry(bytes, start, offset, start + at)) return offset;
        }
      }
    }
    return null;
  }

  private async isEntry(bytes: Bytes, start: number, offset: number, dataOffset: number): Promise<boolean> {
    const { file } = this.scan;
    try {
      const header = parseEntryHeader(bytes, start, offset, file.oidBytes);
      if (header?.dataOffset !== dataOffset || header.size > LIMITS.objectBytes) return false;
      this.scan.spend(header.size);
      await file.load(offset);
      return true;
    } catch (error) {
      if (error instanceof Damage && error.kind !== 'limit') return false;
      throw error;
    }
  }
}

async function damageIn(work: Promise<unknown>): Promise<Damage | null> {
  try {
    await work;
    return null;
  } catch (error) {
    if (error instanceof Damage && error.kind !== 'limit') return error;
    throw error;
  }
}

/**
 * Scans all of a pack that can be read, and returns the first damage, if any. A pack that is cut off is still refused,
 * since getting it again will mend that.
 */
export async function scanWhatIsWhole(scan: PackScan, pacer: Pacer): Promise<string | null> {
  const first = await damageIn(scan.run(pacer));
  if (!first) return null;
  const end = scan.file.source.size - scan.file.oidBytes;
  if (scan.table.count === scan.claimed && first.kind === 'corrupt') return first.message;
  if (scan.offset >= end) throw cutOff();

  const message = `the entry at byte ${scan.offset} of its pack cannot be read, as ${first.message}`;
  const salvage = new Salvage(scan);
  for (let damage: Damage | null = first; damage;) {
    const next = await salvage.nextEntry(scan.offset);
    if (salvage.isSpent || (next === null && damage.kind === 'cut-off')) throw damage;
    if (next === null) break;
    scan.offset = next;
    damage = await damageIn(scan.readEntries(pacer, () => scan.offset < end));
  }
  if (scan.offset > end) throw cutOff();
  if (scan.identified === 0) throw first;
  return message;
}
