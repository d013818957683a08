import { SMALL_BYTES } from '../../base/allocate.ts';
import { RecentCache } from '../recent-cache.ts';
import type { GitObject } from '../repository.ts';

const FIRST_BYTES = 4 * 2 ** 20;
const MOST_BYTES = 32 * 2 ** 20;
/** Room that is added for each byte that had to be built again. */
const GROWTH = 4;
const SLOT_BITS = 14;

function costOf({ body }: GitObject): number {
  return Math.max(body.length, SMALL_BYTES);
}

/**
 * The objects that deltas were lately built from or into. A pass in the pack's order needs few of them, and what is
 * dropped early costs the collector far less. So it starts small, and grows when an object has to be built again.
 */
export class ObjectCache {
  private readonly recent = new RecentCache(FIRST_BYTES, costOf);
  private readonly addedKeys = new Float64Array(2 ** SLOT_BITS);
  /** Random, so that a pack's offsets cannot be chosen to share a slot. */
  private readonly salt = Math.floor(Math.random() * 2 ** 32) | 1;

  get(key: number): GitObject | undefined {
    return this.recent.get(key);
  }

  /** For an object that `get` did not have. */
  add(key: number, object: GitObject): void {
    const slot = Math.imul(key, this.salt) >>> (32 - SLOT_BITS);
    if (this.addedKeys[slot] === key) this.recent.grow(GROWTH * costOf(object), MOST_BYTES);
    this.addedKeys[slot] = key;
    this.recent.set(key, object);
  }
}
