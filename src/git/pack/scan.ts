import { type Bytes, equalBytes, toHex } from '../../base/bytes.ts';
import { cutOff, Damage } from '../damage.ts';
import type { ByteSource } from '../files.ts';
import { createHasher, type Hasher, hashHeader, hashObject } from '../hash.ts';
import type { Pacer } from '../pacer.ts';
import { type HashAlgorithm, type Oid, OID_BYTES } from '../repository.ts';
import { EntryTable, NONE } from './entry-table.ts';
import { type EntryHeader, KIND, PACK_HEADER_BYTES, parsePackHeader, TYPE_OF_KIND } from './format.ts';
import { KeptData } from './kept-data.ts';
import { checkDeltaPart, checkSize, checkWork, packWorkBytes } from './limits.ts';
import { type Entry, PackCaches, PackFile } from './pack-file.ts';

const WHOLE_PACK_BYTES = 64 * 2 ** 20;
const KEPT_BYTES = 80 * 2 ** 20;
/** Of a pack with more entries, too small a share would be kept to be worth the memory. */
const MOST_ENTRIES_TO_KEEP = 1_500_000;

/** One pass over a pack: where each entry is, the ids of whole objects, and which delta is built on what. */
export class PackScan {
  readonly table: EntryTable;
  readonly kept = new KeptData();
  /** Id deltas whose base has not been met, as the first of a list in `table.nextSibling`. */
  readonly waiting = new Map<Oid, number>();
  /** How many entries have their id. */
  identified = 0;
  /** Bytes inflated and built so far. */
  work = 0;
  /** Where the next entry starts. */
  offset = PACK_HEADER_BYTES;

  private constructor(
    readonly file: PackFile,
    readonly hash: HashAlgorithm,
    readonly claimed: number,
    readonly hasher: Hasher,
    /** Null for a pack in memory, which is hashed in one call at the end. */
    private readonly packHasher: Hasher | null,
  ) {
    this.table = new EntryTable(file.oidBytes, claimed);
  }

  static async start(source: ByteSource, hash: HashAlgorithm, caches = new PackCaches()): Promise<PackScan> {
    const header = await source.read(0, PACK_HEADER_BYTES);
    const claimed = parsePackHeader(header);
    const held = source.size > WHOLE_PACK_BYTES ? null : source.available ? header : await source.read(0, source.size);
    const file = new PackFile(source, OID_BYTES[hash], caches, held);
    const packHasher = held ? null : await createHasher(hash);
    packHasher?.update(header);
    return new PackScan(file, hash, claimed, await createHasher(hash), packHasher);
  }

  /** Reads every entry, and checks the pack's checksum. */
  async run(pacer: Pacer): Promise<void> {
    await this.readEntries(pacer, () => this.table.count < this.claimed);
    const { source, oidBytes } = this.file;
    if (source.size < this.offset + oidBytes) throw cutOff();
    const checksum = this.packHasher?.digest() ?? (await this.checksumOfHeld());
    if (!equalBytes(checksum, await source.read(this.offset, oidBytes))) throw new Damage('its checksum is wrong');
    if (source.size > this.offset + oidBytes) throw new Damage('other data follows its end');
  }

  async readEntries(pacer: Pacer, isMore: () => boolean): Promise<void> {
    while (isMore()) {
      const entry = this.file.peek(this.offset) ?? (await this.file.load(this.offset));
      this.spend(entry.header.size);
      if (entry.data) this.addSmall(entry, entry.data, pacer);
      else await this.addLarge(entry, pacer);
      if (pacer.isDue(entry.header.size)) await pacer.pause(this.identified, this.claimed);
    }
  }

  spend(bytes: number): void {
    checkWork((this.work += bytes), packWorkBytes(this.file.source.size));
  }

  identify(entry: number, kind: number, id: Bytes): void {
    this.table.identify(entry, kind, id);
    this.identified++;
  }

  /** WebCrypto would copy the pack first, and so much fresh memory costs more than its faster hash saves. */
  private async checksumOfHeld(): Promise<Bytes> {
    const bytes = await this.file.holdUpTo(this.offset);
    this.hasher.update(bytes);
    return this.hasher.digest();
  }

  private addSmall({ header, stored }: Entry, data: Bytes, { control }: Pacer): void {
    const type = TYPE_OF_KIND[header.kind];
    const entry = this.add(header);
    const id = type && hashObject(this.hasher, { type, body: data });
    if (id) this.identify(entry, header.kind, id);
    if (id && type === 'commit') control.onCommit?.(id, data);
    if (header.kind !== KIND.blob && this.claimed <= MOST_ENTRIES_TO_KEEP) this.kept.keep(entry, data, KEPT_BYTES);
    this.packHasher?.update(stored);
    this.offset += stored.length;
  }

  private async addLarge({ header, stored }: Entry, pacer: Pacer): Promise<void> {
    const type = TYPE_OF_KIND[header.kind];
    if (type) checkSize(type, header.size);
    else checkDeltaPart(header.size);
    const hasher = type ? await createHasher(this.hash) : null;
    if (type && hasher) hashHeader(hasher, type, header.size);
    let end = header.dataOffset;
    this.packHasher?.update(stored);
    for await (const { data, consumed } of this.file.stream(header)) {
      hasher?.update(data);
      this.packHasher?.update(consumed);
      end += consumed.length;
      if (pacer.isDue(data.length)) await pacer.pause(this.identified, this.claimed);
    }
    const entry = this.add(header);
    if (hasher) this.identify(entry, header.kind, hasher.digest());
    this.offset = end;
  }

  /** An offset delta whose base is no entry stays without an id. */
  private add({ offset, baseOffset, baseId }: EntryHeader): number {
    const { table } = this;
    const entry = table.add(offset);
    const base = baseOffset > 0 ? table.findByOffset(baseOffset) : NONE;
    if (base !== NONE) {
      table.nextSibling.set(entry, table.firstChild.get(base));
      table.firstChild.set(base, entry);
    } else if (baseId) {
      const oid = toHex(baseId);
      table.nextSibling.set(entry, this.waiting.get(oid) ?? NONE);
      this.waiting.set(oid, entry);
    }
    return entry;
  }
}
