import type { Bytes } from '../../base/bytes.ts';
import { LIMITS } from '../../base/limits.ts';
import { allocate } from '../../base/allocate.ts';
import { handBack } from '../blob-read.ts';
import { cutOff, Damage } from '../damage.ts';
import type { ByteSource } from '../files.ts';
import { RecentCache } from '../recent-cache.ts';
import { type InflatedPiece, inflateSized, inflateWhole } from '../zlib/inflate-stream.ts';
import { inflateExactly, NEEDS_MORE } from '../zlib/inflate.ts';
import { type EntryHeader, PACK_HEADER_BYTES, parseEntryHeader } from './format.ts';
import { checkDeltaPart } from './limits.ts';
import { ObjectCache } from './object-cache.ts';

const WINDOW_BYTES = 32 * 1024;
/** Windows overlap, so that a small entry always lies within one. */
const OVERLAP_BYTES = 8 * 1024;
/** Read at once when reads move steadily through the pack, since a browser charges more for a read than for its size. */
const WINDOWS_AHEAD = 64;
/** A steady pass needs the windows of only its last few reads. */
const STEADY_STRETCHES = 4;
const STEADY_CACHE_BYTES = STEADY_STRETCHES * WINDOWS_AHEAD * WINDOW_BYTES;
/** A walk from a thousand tags is at a thousand places at once, so the windows get more room as reads scatter. */
const SCATTERED_CACHE_BYTES = 160 * 2 ** 20;
/** More than a careless compressor adds to an entry, beyond doubling it. */
const SLACK_BYTES = 128 * 1024;

/** The memory that all packs of one repository share. Each pack has a range of keys. */
export class PackCaches {
  readonly windows = new RecentCache<Bytes>(STEADY_CACHE_BYTES, (window) => window.length);
  readonly objects = new ObjectCache();
  private nextKey = 0;

  reserveKeys(count: number): number {
    this.nextKey += count;
    return this.nextKey - count;
  }
}

export interface Entry {
  header: EntryHeader;
  /** Null if it is too large to be inflated at once: see `stream`. */
  data: Bytes | null;
  /** The entry as it is stored; only its header where `data` is null. */
  stored: Bytes;
}

/** The entries of a pack, read through windows on it. */
export class PackFile {
  /** Added to an offset, gives its key in the caches. */
  readonly firstKey: number;
  private window: Bytes;
  private windowStart = 0;
  private readonly stretches: Bytes[] = [];
  private lastRead = { from: 0, to: 0 };

  /** `held` is the pack's content, where that is in memory anyway; of a growing source, its start. */
  constructor(
    readonly source: ByteSource,
    readonly oidBytes: number,
    readonly caches: PackCaches,
    private held: Bytes | null = null,
  ) {
    this.firstKey = caches.reserveKeys(source.size);
    this.window = held ?? new Uint8Array(0);
  }

  /** Null if that needs a read: use `load` then. This spares most entries a promise. */
  peek(offset: number): Entry | null {
    if (offset < PACK_HEADER_BYTES || offset >= this.source.size) throw cutOff();
    return this.selectWindow(offset) ? this.parse(this.window, this.windowStart, offset) : null;
  }

  async load(offset: number): Promise<Entry> {
    if (this.held) return this.loadHeld(offset);
    const start = offset - (offset % WINDOW_BYTES);
    const window = this.cachedWindow(start) ?? (await this.readWindows(start));
    const entry = this.parse(window, start, offset);
    if (entry) return entry;

    const header = parseEntryHeader(window, start, offset, this.oidBytes);
    if (!header) throw cutOff();
    // The first length holds anything that zlib writes, the second what a careless compressor might.
    for (const length of [header.size + (header.size >> 8) + 1024, header.size * 2 + SLACK_BYTES]) {
      const bytes = await this.read(offset, length);
      const longEntry = this.parse(bytes, offset, offset);
      if (longEntry) return longEntry;
      if (bytes.length < length) throw cutOff();
    }
    throw new Damage('its compressed data does not end');
  }

  /** The start of a pack that is held in memory. */
  async holdUpTo(end: number): Promise<Bytes> {
    const { available, size } = this.source;
    if (available && this.held!.length < Math.min(end, size)) {
      this.held = this.window = await this.read(0, Math.max(end, available()));
    }
    return this.held!.subarray(0, end);
  }

  stream({ dataOffset, size }: EntryHeader): AsyncGenerator<InflatedPiece, void> {
    return inflateSized(this.source, dataOffset, size);
  }

  /** The data of a large entry that is a delta or the base of one. */
  async inflateLarge({ dataOffset, size }: EntryHeader): Promise<Bytes> {
    checkDeltaPart(size);
    return inflateWhole(this.source, dataOffset, size);
  }

  /** The reach doubles, so that a long entry is not inflated again and again. */
  private async loadHeld(offset: number): Promise<Entry> {
    for (let reach = WINDOW_BYTES; ; reach *= 2) {
      await this.holdUpTo(offset + reach);
      const entry = this.parse(this.held!, 0, offset);
      if (entry) return entry;
      if (offset + reach >= this.source.size || !this.source.available) throw cutOff();
    }
  }

  /** Returns the window at `start`, and caches it with those that are likely to be next. */
  private async readWindows(start: number): Promise<Bytes> {
    const last = this.lastRead;
    // The stretch doubles with each read that follows on, so that scattered reads stay small.
    const isNext = start === last.to || start + WINDOW_BYTES === last.from;
    const length = isNext
      ? Math.min(2 * (last.to - last.from), WINDOWS_AHEAD * WINDOW_BYTES) || WINDOW_BYTES
      : WINDOW_BYTES;
    if (!isNext) this.caches.windows.grow(4 * WINDOW_BYTES, SCATTERED_CACHE_BYTES);
    const from = start < last.from ? Math.max(0, start + WINDOW_BYTES - length) : start;
    this.lastRead = { from, to: from + length };
    const bytes = await this.read(from, length + OVERLAP_BYTES);
    const isSteady = length === WINDOWS_AHEAD * WINDOW_BYTES;
    if (isSteady && this.stretches.push(bytes) > STEADY_STRETCHES) handBack(this.stretches.shift()!);
    const windowAt = (at: number): Bytes => bytes.subarray(at, at + WINDOW_BYTES + OVERLAP_BYTES);
    for (let at = 0; at < Math.min(length, bytes.length); at += WINDOW_BYTES) {
      this.caches.windows.set(this.firstKey + from + at, windowAt(at));
    }
    return windowAt(start - from);
  }

  private read(offset: number, length: number): Promise<Bytes> {
    return this.source.read(offset, Math.min(length, this.source.size - offset));
  }

  /** One whose buffer was handed back may be empty. */
  private cachedWindow(start: number): Bytes | null {
    const window = this.caches.windows.get(this.firstKey + start);
    return window?.length ? window : null;
  }

  private selectWindow(offset: number): boolean {
    const start = offset - (offset % WINDOW_BYTES);
    if (this.held || (start === this.windowStart && this.window.length > 0)) return true;
    const window = this.cachedWindow(start);
    if (!window) return false;
    this.window = window;
    this.windowStart = start;
    return true;
  }

  private parse(bytes: Bytes, start: number, offset: number): Entry | null {
    const header = parseEntryHeader(bytes, start, offset, this.oidBytes);
    if (!header) return null;
    const dataStart = header.dataOffset - start;
    if (header.size > LIMITS.objectBytes) {
      return { header, data: null, stored: bytes.subarray(offset - start, dataStart) };
    }
    const data = allocate(header.size);
    const end = inflateExactly(bytes, dataStart, data);
    return end === NEEDS_MORE ? null : { header, data, stored: bytes.subarray(offset - start, end) };
  }
}
