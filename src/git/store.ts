import { type Bytes, fromHex, equalBytes, toHex } from '../base/bytes.ts';
import { LIMITS } from '../base/limits.ts';
import { Damage, overLimit } from './damage.ts';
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

/** Somewhere that objects are kept, such as a pack. Nothing that it returns is proven yet. */
export interface Place {
  /** Completes "Object … in". */
  name: string;
  /** Null if the object is not here. Throws `Damage` if it is, and cannot be read. */
  find(oid: Oid, id: Bytes): Promise<StoredObject | null> | StoredObject | null;
}

export interface StoreOptions {
  /** A sentence on why an object may be absent from this source. */
  whyMissing?: string;
  /** Whether some objects were lost to damage without their ids being known. */
  hasLostObjects?: boolean;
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
  constructor(
    private readonly hash: HashAlgorithm,
    private readonly hasher: Hasher,
    private readonly places: readonly Place[],
    private readonly options: StoreOptions,
  ) {}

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
    const id = fromHex(oid);
    let fault: string | null = null;
    for (const place of this.places) {
      try {
        const found = place.find(oid, id);
        const object = found instanceof Promise ? await found : found;
        if (object === null) continue;
        if (!('body' in object) && !mayBeLarge) throw overLimit(`this ${object.type}`, LIMITS.objectBytes);
        const actual =
          'body' in object
            ? (object.hashedTo ?? hashObject(this.hasher, object))
            : await hashLargeObject(this.hash, object);
        if (equalBytes(actual, id)) return 'body' in object ? { type: object.type, body: object.body } : object;
        throw new Damage(`its content does not match its id, and hashes to ${toHex(actual)}`);
      } catch (error) {
        if (!(error instanceof Damage)) throw error;
        fault ??= `Object ${oid} in ${place.name} cannot be read: ${error.message}.`;
      }
    }
    throw fault === null ? this.absence(oid) : new ObjectError('corrupt-object', oid, fault);
  }

  private absence(oid: Oid): ObjectError {
    const { whyMissing, hasLostObjects } = this.options;
    const message = `Object ${oid} is ${hasLostObjects ? 'damaged or missing' : 'missing'}. ${whyMissing ?? ''}`;
    return new ObjectError(hasLostObjects ? 'corrupt-object' : 'missing-object', oid, message.trimEnd());
  }
}

/** Reads each object from the first of these places that has it whole. */
export async function createStore(
  hash: HashAlgorithm,
  places: readonly Place[],
  options: StoreOptions = {},
): Promise<ObjectStore> {
  return new ProvenStore(hash, await createHasher(hash), places, options);
}
