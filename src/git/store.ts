import { type Bytes, fromHex, equalBytes, toHex } from '../base/bytes.ts';
import { LIMITS } from '../base/limits.ts';
import { Damage, overLimit } from './damage.ts';
import { isGone } from './files.ts';
import { createHasher, type Hasher, hashHeader, hashObject } from './hash.ts';
import {
  type GitObject,
  type HashAlgorithm,
  isOid,
  ObjectError,
  type ObjectStore,
  type ObjectType,
  type Oid,
} from './repository.ts';

/** An object too large to be returned, which can only be hashed. */
export interface LargeObject {
  type: ObjectType;
  size: number;
  /** Exactly `size` bytes in all. */
  pieces(): AsyncIterable<Uint8Array>;
}

interface HeldObject extends GitObject {
  /** Only where sigtrail itself hashed these very bytes, and has held them in memory since. Never from an index. */
  hashedTo?: Bytes;
}

export type StoredObject = HeldObject | LargeObject;

/** Each of the copies that an index lists, to be read in turn. */
export type Copies = (() => Promise<StoredObject> | StoredObject)[];

/** Somewhere that objects are kept, such as a pack. Nothing that it returns is proven yet. */
export interface Place {
  /** Completes "Object … in". */
  name: string;
  /** Whether its ids are somebody else's word, which git takes. It is then asked even after a sound copy was found. */
  mayLie?: boolean;
  /** Null if the object is not here. Throws `Damage` if it is, and cannot be read. */
  find(oid: Oid, id: Bytes): Promise<StoredObject | Copies | null> | StoredObject | Copies | null;
}

export interface StoreOptions {
  /** A sentence on why an object may be absent from this source. */
  whyMissing?: string;
  /** Whether some objects were lost to damage without their ids being known. */
  hasLostObjects?: boolean;
  /** The places as they are now, for a source that can change while it is read. Places are only ever added. */
  lookAgain?: (oid: Oid) => Promise<readonly Place[]>;
}

/** Each further look is made only if the last one found a new pack. */
const LOOKS_AGAIN = 8;

/** What the places gave for one id. */
interface Search {
  oid: Oid;
  id: Bytes;
  sound: StoredObject | null;
  fault: string | null;
  falseCopy: string | null;
}

export function sizeOf(object: StoredObject): number {
  return 'body' in object ? object.body.length : object.size;
}

export async function hashLargeObject(hash: HashAlgorithm, object: LargeObject): Promise<Bytes> {
  const hasher = await createHasher(hash);
  hashHeader(hasher, object.type, object.size);
  for await (const piece of object.pieces()) hasher.update(piece);
  return hasher.digest();
}

/** The one gate between stored bytes and the audit: whatever a place returns is hashed here. */
class ProvenStore implements ObjectStore {
  readonly falseCopies?: Map<Oid, string>;

  constructor(
    private readonly hash: HashAlgorithm,
    private readonly hasher: Hasher,
    private places: readonly Place[],
    private readonly options: StoreOptions,
  ) {
    if (places.some((place) => place.mayLie)) this.falseCopies = new Map();
  }

  read(oid: Oid): Promise<GitObject> {
    return this.prove(oid, false) as Promise<GitObject>;
  }

  async blobSize(oid: Oid): Promise<number> {
    const object = await this.prove(oid, true);
    if (object.type !== 'blob') {
      throw new ObjectError('corrupt-object', oid, `Object ${oid} is named as a blob but is a ${object.type}.`);
    }
    return sizeOf(object);
  }

  private async prove(oid: Oid, mayBeLarge: boolean): Promise<StoredObject> {
    if (!isOid(oid, this.hash)) throw this.absence(oid);
    const search: Search = { oid, id: fromHex(oid), sound: null, fault: null, falseCopy: null };
    for (let looks = 0; ; looks++) {
      const { places } = this;
      for (const place of places) {
        if (search.sound && !place.mayLie) continue;
        try {
          const answer = place.find(oid, search.id);
          const found = answer instanceof Promise ? await answer : answer;
          if (Array.isArray(found)) {
            for (const read of found) await this.weigh(search, place, read);
          } else if (found && 'body' in found) this.accept(search, found, this.idOf(found));
          else if (found) await this.weigh(search, place, () => found);
        } catch (error) {
          this.noteFault(search, place, error);
        }
      }
      if (search.sound || !this.options.lookAgain || looks === LOOKS_AGAIN) break;
      this.places = await this.options.lookAgain(oid);
      if (looks > 0 && this.places.length === places.length) break;
    }

    const { sound, fault, falseCopy } = search;
    if (!sound) throw fault === null ? this.absence(oid) : new ObjectError('corrupt-object', oid, fault);
    if (falseCopy !== null) this.falseCopies?.set(oid, falseCopy);
    if ('body' in sound) return { type: sound.type, body: sound.body };
    if (mayBeLarge) return sound;
    const message = `Object ${oid} cannot be read: ${overLimit(`this ${sound.type}`, LIMITS.objectBytes).message}.`;
    throw new ObjectError('corrupt-object', oid, message, sound.type === 'blob');
  }

  private idOf(object: HeldObject): Bytes {
    return object.hashedTo ?? hashObject(this.hasher, object);
  }

  private async weigh(search: Search, place: Place, read: Copies[number]): Promise<void> {
    try {
      const copy = await read();
      if (!('body' in copy) && copy.type !== 'blob') throw overLimit(`this ${copy.type}`, LIMITS.objectBytes);
      this.accept(search, copy, 'body' in copy ? this.idOf(copy) : await hashLargeObject(this.hash, copy));
    } catch (error) {
      this.noteFault(search, place, error);
    }
  }

  private accept(search: Search, copy: StoredObject, actual: Bytes): void {
    if (equalBytes(actual, search.id)) search.sound ??= copy;
    else throw new Damage(`its content does not match its id, and hashes to ${toHex(actual)}`);
  }

  /** A copy that we cannot read counts as false too, since git may make something of it. */
  private noteFault(search: Search, place: Place, error: unknown): void {
    if (this.options.lookAgain && isGone(error)) return;
    if (!(error instanceof Damage)) throw error;
    const fault = `Object ${search.oid} in ${place.name} cannot be read: ${error.message}.`;
    search.fault ??= fault;
    if (place.mayLie)
      search.falseCopy ??= `${fault} A sound copy was audited, but git may read this one. Clone afresh.`;
  }

  private absence(oid: Oid): ObjectError {
    const { whyMissing, hasLostObjects } = this.options;
    const message = `Object ${oid} is ${hasLostObjects ? 'damaged or missing' : 'missing'}. ${whyMissing ?? ''}`;
    return new ObjectError(hasLostObjects ? 'corrupt-object' : 'missing-object', oid, message.trimEnd());
  }
}

/** Reads each object from the first of these places that has it whole, and notes the false copies in any of them. */
export async function createStore(
  hash: HashAlgorithm,
  places: readonly Place[],
  options: StoreOptions = {},
): Promise<ObjectStore> {
  return new ProvenStore(hash, await createHasher(hash), places, options);
}
