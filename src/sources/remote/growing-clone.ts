import { fromHex } from '../../base/bytes.ts';
import { SigtrailError } from '../../base/errors.ts';
import type { Control } from '../../base/progress.ts';
import { Damage } from '../../git/damage.ts';
import { blobSource } from '../../git/files.ts';
import { packPlace } from '../../git/pack/places.ts';
import type { Oid } from '../../git/repository.ts';
import type { Place } from '../../git/store.ts';
import type { FetchFailures } from '../fetch-failures.ts';
import type { Advertisement } from './advertisement.ts';
import { tipsOf } from './clone.ts';
import { allowedBy, type Needs } from './needs.ts';
import type { RecentFolders } from './recent-folders.ts';
import { downloadPack, nullIfFailed, type PackRequest } from './upload-pack.ts';

/** After this many requests for single objects, one large download is the quicker way. */
const MOST_ROUNDS = 12;

export interface Reading {
  control: Control;
  failures: FetchFailures;
  folders: RecentFolders;
  /** Whether a file is held somewhere else, such as in a stored copy. */
  isHeld?(oid: Oid): Promise<boolean>;
  onPack?(pack: Blob): void;
}

/** An id alone also gets commits that no ref reaches, which a clone would lack. */
function blobsIn(place: Place): Place {
  return {
    name: place.name,
    async find(oid, id) {
      const found = await place.find(oid, id);
      return found && 'type' in found && found.type === 'blob' ? found : null;
    },
  };
}

/** The packs of a clone that grows as it is read. It takes an object for absent only once it holds the whole clone. */
export class GrowingClone {
  places: Place[] = [];
  /** Whether it holds every commit, tree and tag. */
  hasHistory = false;
  private needs: Needs;
  private readonly tips: Set<Oid>;
  private readonly fetchedTips: Oid[] = [];
  private rounds = 0;
  private isWhole = false;
  private last: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly remote: Advertisement,
    foreseen: Needs,
    private readonly reading: Reading,
  ) {
    this.tips = tipsOf(remote);
    this.needs = allowedBy(remote, foreseen);
  }

  async fetchTips(wants: Oid[]): Promise<true> {
    const { blobLimit, tipsOnly } = this.needs;
    this.add(await this.download({ wants, blobLimit, isShallow: tipsOnly !== null }));
    this.fetchedTips.push(...wants);
    return true;
  }

  /** For needs that are not of tips only. */
  async fetchHistory(): Promise<void> {
    const mayFilter = this.needs.blobLimit !== null;
    if (!mayFilter || !(await this.fetchTips([...this.tips]).catch(nullIfFailed))) await this.fetchWhole();
    this.hasHistory = true;
  }

  /** One at a time, since a download often brings what the next read lacks. */
  lookFor(oid: Oid): Promise<Place[]> {
    const looking = this.last.then(() => this.fetchOrReport(oid)).then(() => this.places);
    this.last = looking.catch(() => null);
    return looking;
  }

  private async fetchOrReport(oid: Oid): Promise<void> {
    if (this.isWhole || (await this.holds(oid))) return;
    try {
      if (this.reading.failures.stop) throw this.reading.failures.stop;
      if ((await this.fetchLittle(oid).catch(nullIfFailed)) && (await this.holds(oid))) return;
      await this.fetchWhole();
    } catch (error) {
      throw error instanceof SigtrailError ? this.reading.failures.stopAt(oid, error) : error;
    }
  }

  private async fetchWhole(): Promise<void> {
    this.add(await this.download({ wants: [...this.tips] }));
    this.isWhole = this.hasHistory = true;
  }

  /** False if there is no small request left to try. */
  private async fetchLittle(oid: Oid): Promise<boolean> {
    const { blobLimit, tipsOnly } = this.needs;
    const isSpent = ++this.rounds > MOST_ROUNDS;
    if (tipsOnly && this.tips.has(oid) && !isSpent) return this.fetchTips([oid]);
    if (blobLimit === null) return false;
    if (!isSpent) return this.fetchFile(oid);
    if (!tipsOnly) return false;
    [this.needs, this.rounds] = [{ blobLimit: null, tipsOnly }, 0];
    return this.fetchTips([...this.fetchedTips.splice(0), ...(this.tips.has(oid) ? [oid] : [])]);
  }

  private async fetchFile(oid: Oid): Promise<true> {
    const like = this.reading.folders.filesLike(oid);
    const wants = new Set([oid]);
    for (const other of like) if (!(await this.holds(other)) && !(await this.reading.isHeld?.(other))) wants.add(other);
    // An id that no folder is known to name may be a commit's, with a whole history behind it.
    const isShallow = like.length === 0 && this.remote.capabilities.has('shallow');
    this.add(blobsIn(await this.download({ wants: [...wants], blobLimit: this.needs.blobLimit, isShallow })));
    return true;
  }

  private async download(request: PackRequest): Promise<Place> {
    const { remote, reading } = this;
    const pack = await downloadPack(remote, request, reading.control);
    const place = await packPlace(blobSource(pack), remote.hash, reading.control);
    reading.onPack?.(pack);
    return place;
  }

  /** A new list, since the store tells by the length of its own whether anything came. */
  private add(place: Place): void {
    this.places = [...this.places, place];
  }

  private async holds(oid: Oid): Promise<boolean> {
    const id = fromHex(oid);
    for (const place of this.places.toReversed()) {
      if (
        await Promise.resolve()
          .then(() => place.find(oid, id))
          .catch(trueIfDamaged)
      )
        return true;
    }
    return false;
  }
}

/** The store meets the same damage, and reports it. */
function trueIfDamaged(error: unknown): true {
  if (error instanceof Damage) return true;
  throw error;
}
