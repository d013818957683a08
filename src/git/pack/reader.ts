import { type Bytes, toHex } from '../../base/bytes.ts';
import { LIMITS } from '../../base/limits.ts';
import { allocate } from '../allocate.ts';
import { Damage } from '../damage.ts';
import type { GitObject } from '../repository.ts';
import { type LargeObject, sizeOf, type StoredObject } from '../store.ts';
import { Delta } from './delta.ts';
import { type EntryHeader, TYPE_OF_KIND } from './format.ts';
import { checkDeltaPart, checkDepth, checkSize, checkWork } from './limits.ts';
import type { Entry, PackFile } from './pack-file.ts';

/** Deltas met on the way down a chain are held for the way up, as far as this goes. */
const HELD_DELTA_BYTES = 16 * 2 ** 20;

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

  async read(offset: number): Promise<StoredObject> {
    const { file } = this;
    const cache = file.caches.objects;
    const chain: { offset: number; instructions: Bytes | null }[] = [];
    let work = 0;
    let object: StoredObject | undefined;
    while (!(object = cache.get(file.firstKey + offset))) {
      const entry = file.peek(offset) ?? (await file.load(offset));
      const { header } = entry;
      work += header.size;
      if ((object = this.wholeObjectOf(entry))) break;
      checkDepth(chain.push({ offset, instructions: work <= HELD_DELTA_BYTES ? entry.data : null }));
      checkWork(work, LIMITS.readWorkBytes);
      const base = header.baseId ? await this.baseOf(header.baseId) : header.baseOffset;
      if (typeof base === 'number') offset = base;
      else {
        [object, offset] = [base, 0];
        break;
      }
    }

    for (let link = chain.pop(); link; link = chain.pop()) {
      const base: GitObject = 'body' in object ? object : await gather(object);
      if (offset > 0) cache.set(file.firstKey + offset, base);
      offset = link.offset;
      object = buildFromDelta(base, link.instructions ?? (await this.dataAt(offset)));
      work += sizeOf(object);
      checkWork(work, LIMITS.readWorkBytes);
      if (chain.length === 0 && 'body' in object) cache.set(file.firstKey + offset, object);
    }
    this.work += work;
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
