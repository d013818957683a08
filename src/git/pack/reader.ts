import { type Bytes, toHex } from '../../base/bytes.ts';
import { LIMITS } from '../../base/limits.ts';
import { allocate } from '../../base/allocate.ts';
import { Damage } from '../damage.ts';
import type { GitObject } from '../repository.ts';
import { type LargeObject, sizeOf, type StoredObject } from '../store.ts';
import { Delta } from './delta.ts';
import { type EntryHeader, TYPE_OF_KIND } from './format.ts';
import { checkDeltaPart, checkDepth, checkSize, checkWork, packWorkBytes } from './limits.ts';
import type { Entry, PackFile } from './pack-file.ts';

/** Deltas met on the way down a chain are held for the way up, as far as this goes. */
const HELD_DELTA_BYTES = 16 * 2 ** 20;
/** What visiting a delta costs besides its bytes. */
const STEP_BYTES = 256;

/** Finds the base of an id delta: its offset in the same pack, or the object itself from elsewhere. */
export type BaseFinder = (id: Bytes) => Promise<GitObject | null> | number | null;

export function buildFromDelta({ type, body }: GitObject, instructions: Bytes, memoryFor = allocate): StoredObject {
  const delta = new Delta(body, instructions);
  const { size } = delta;
  checkSize(type, size);
  if (size <= LIMITS.objectBytes) return { type, body: delta.build(memoryFor(size)) };
  return {
    type,
    size,
    async *pieces() {
      yield* delta.pieces();
    },
  };
}

async function gather(object: LargeObject): Promise<GitObject> {
  checkDeltaPart(object.size);
  const body = new Uint8Array(object.size);
  let at = 0;
  for await (const piece of object.pieces()) {
    body.set(piece, at);
    at += piece.length;
  }
  return { type: object.type, body };
}

/** Rebuilds the object at an offset of a pack. What it returns is still to be proven by its hash. */
export class PackReader {
  /** All the bytes that it has inflated and built so far. */
  work = 0;

  constructor(
    private readonly file: PackFile,
    private readonly findBase: BaseFinder,
  ) {}

  /** Most commits are stored whole, in a window that is at hand. Those are spared a promise. */
  read(offset: number): Promise<StoredObject> | StoredObject {
    const { file } = this;
    this.spend(0, 0);
    const cached = file.caches.objects.get(file.firstKey + offset);
    const entry = cached ? null : file.peek(offset);
    const object = cached ?? (entry && this.wholeObjectOf(entry));
    if (!object) return this.rebuild(offset, entry);
    this.spend(0, sizeOf(object));
    return object;
  }

  /** `first` is the entry at the offset, if that was read already. */
  private async rebuild(offset: number, first: Entry | null): Promise<StoredObject> {
    const { file } = this;
    const cache = file.caches.objects;
    const chain = new Map<number, Bytes | null>();
    let work = 0;
    let object: StoredObject | undefined;
    while (!(object = cache.get(file.firstKey + offset))) {
      const entry = first ?? file.peek(offset) ?? (await file.load(offset));
      first = null;
      const { header } = entry;
      if ((object = this.wholeObjectOf(entry))) break;
      work = this.spend(work, header.size + STEP_BYTES);
      if (chain.has(offset)) throw new Damage('its deltas are built on each other in a circle');
      checkDepth(chain.set(offset, work <= HELD_DELTA_BYTES ? entry.data : null).size);
      const base = header.baseId ? await this.baseOf(header.baseId) : header.baseOffset;
      if (typeof base === 'number') offset = base;
      else {
        [object, offset] = [base, 0];
        break;
      }
    }
    work = this.spend(work, sizeOf(object));
    if (chain.size === 0) return object;

    for (const [deltaOffset, instructions] of [...chain].reverse()) {
      const base: GitObject = 'body' in object ? object : await gather(object);
      if (offset > 0 && !cache.get(file.firstKey + offset)) cache.add(file.firstKey + offset, base);
      offset = deltaOffset;
      object = buildFromDelta(base, instructions ?? (await this.dataAt(offset)));
      work = this.spend(work, sizeOf(object));
    }
    if ('body' in object) cache.add(file.firstKey + offset, object);
    return object;
  }

  /** The object in memory, even if it is large, since a delta is built on it. */
  async readBase(offset: number): Promise<GitObject> {
    const object = await this.read(offset);
    return 'body' in object ? object : gather(object);
  }

  async dataAt(offset: number): Promise<Bytes> {
    const entry = this.file.peek(offset) ?? (await this.file.load(offset));
    return entry.data ?? this.file.inflateLarge(entry.header);
  }

  /** Counts work against the limit for one read, and against that for all reads of this pack. */
  private spend(workOfRead: number, bytes: number): number {
    checkWork(workOfRead + bytes, LIMITS.readWorkBytes);
    checkWork((this.work += bytes), LIMITS.readWorkBytes + packWorkBytes(this.file.source.size));
    return workOfRead + bytes;
  }

  private wholeObjectOf({ header, data }: Entry): StoredObject | undefined {
    const type = TYPE_OF_KIND[header.kind];
    if (!type) return undefined;
    checkSize(type, header.size);
    return data ? { type, body: data } : { type, size: header.size, pieces: () => this.piecesOf(header) };
  }

  private async *piecesOf(header: EntryHeader): AsyncGenerator<Bytes, void> {
    for await (const { data } of this.file.stream(header)) yield data;
  }

  private async baseOf(id: Bytes): Promise<GitObject | number> {
    const base = await this.findBase(id);
    if (base === null) throw new Damage(`its delta base ${toHex(id)} is missing`);
    return base;
  }
}
