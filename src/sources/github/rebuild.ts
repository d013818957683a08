import { encodeUtf8, equalBytes, fromHex } from '../../base/bytes.ts';
import { Pace } from '../../base/pace.ts';
import { createHasher, hashObject } from '../../git/hash.ts';
import { type GitObject, ObjectError, type ObjectType, type Oid } from '../../git/repository.ts';
import { CANDIDATES } from './candidates.ts';
import { TimeZones } from './time-zones.ts';

/** Hashed for one object. It covers every pair of time zones for a commit of 1.4 KB, and the likelier ones of any. */
const SEARCH_BYTES = 64 * 2 ** 20;

/** Turns the API's answers back into the exact objects. */
export class Rebuilder {
  private readonly zones = new TimeZones();
  private readonly hasher = createHasher('sha1');

  /** The object that hashes to `oid`; else throws an `ObjectError`. The answer may be of any shape. */
  async rebuild(type: ObjectType, oid: Oid, json: unknown, signal?: AbortSignal): Promise<GitObject> {
    const [hasher, id, pace] = [await this.hasher, fromHex(oid), new Pace(signal)];
    const { bodies, loss } = CANDIDATES[type](json, this.zones);
    let hashed = 0;
    for (const candidate of bodies) {
      const object = { type, body: typeof candidate === 'string' ? encodeUtf8(candidate) : candidate };
      if (equalBytes(hashObject(hasher, object), id)) {
        if (typeof candidate === 'string') this.zones.sawIn(candidate);
        return object;
      }
      if ((hashed += object.body.length) > SEARCH_BYTES) break;
      if (pace.due) await pace.rest();
    }
    throw loss === null
      ? new ObjectError('corrupt-object', oid, `The API's answer for the ${type} ${oid} does not hash to that id.`)
      : new ObjectError('missing-object', oid, `The ${type} ${oid} cannot be rebuilt from the API's answer: ${loss}.`);
  }
}
