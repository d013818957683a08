import { fromHex } from '../../base/bytes.ts';
import { SigtrailError } from '../../base/errors.ts';
import type { Control } from '../../base/progress.ts';
import { Damage } from '../../git/damage.ts';
import { blobSource } from '../../git/files.ts';
import { packPlace } from '../../git/pack/places.ts';
import { kindByName } from '../../git/ref-kind.ts';
import type { ObjectStore, Oid, Repository } from '../../git/repository.ts';
import { createStore, type Place } from '../../git/store.ts';
import { FetchFailures } from '../fetch-failures.ts';
import type { Advertisement } from './advertisement.ts';
import { clonePack, openClone, tipsOf } from './clone.ts';
import type { Needs } from './needs.ts';
import { RecentFolders } from './recent-folders.ts';
import { downloadPack, type PackRequest } from './upload-pack.ts';

/** After this many requests for single objects, one large download is the quicker way. */
const MOST_ROUNDS = 12;

/** A file is left out only if the server will send it when asked by id. */
function allowedBy({ capabilities }: Advertisement, { blobLimit, tipsOnly }: Needs): Needs {
  const mayFilter = capabilities.has('filter') && capabilities.has('allow-reachable-sha1-in-want');
  return { blobLimit: mayFilter ? blobLimit : null, tipsOnly: capabilities.has('shallow') ? tipsOnly : null };
}

/** By the remote's word, which can only withhold a tag. */
function tagsOn({ refs, peeled }: Advertisement, commits: ReadonlySet<Oid>): string[] {
  return [...refs.keys()].filter((ref) => kindByName(ref) === 'tag' && commits.has(peeled.get(ref) ?? ''));
}

function wantsOf(remote: Advertisement, { tipsOnly }: Needs): Oid[] {
  if (!tipsOnly) return [...tipsOf(remote)];
  const oidOf = (name: string): Oid => remote.refs.get(name) ?? remote.head.oid!;
  const commits = new Set(tipsOnly.names.map((name) => remote.peeled.get(name) ?? oidOf(name)));
  return [...new Set([...tipsOnly.names, ...(tipsOnly.withTagsBeside ? tagsOn(remote, commits) : [])].map(oidOf))];
}

/** Whatever goes wrong with a smaller download, the whole one has the last word. */
function falseIfFailed(error: unknown): false {
  if (error instanceof SigtrailError) return false;
  throw error;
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
class Packs {
  places: Place[] = [];
  readonly failures = new FetchFailures();
  readonly folders: RecentFolders;
  private readonly tips: Set<Oid>;
  private readonly fetchedTips: Oid[] = [];
  private rounds = 0;
  private isWhole = false;
  private last: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly remote: Advertisement,
    private needs: Needs,
    private readonly control: Control,
  ) {
    this.tips = tipsOf(remote);
    this.folders = new RecentFolders(remote.hash);
  }

  async fetchTips(wants: Oid[]): Promise<true> {
    const { blobLimit, tipsOnly } = this.needs;
    this.add(await this.download({ wants, blobLimit, isShallow: tipsOnly !== null }));
    this.fetchedTips.push(...wants);
    return true;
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
      if (this.failures.stop) throw this.failures.stop;
      if ((await this.fetchLittle(oid).catch(falseIfFailed)) && (await this.holds(oid))) return;
      this.add(await this.download({ wants: [...this.tips] }));
      this.isWhole = true;
    } catch (error) {
      throw error instanceof SigtrailError ? this.failures.stopAt(oid, error) : error;
    }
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
    const like = this.folders.filesLike(oid);
    const wants = new Set([oid]);
    for (const other of like) if (!(await this.holds(other))) wants.add(other);
    // An id that no folder is known to name may be a commit's, with a whole history behind it.
    const isShallow = like.length === 0 && this.remote.capabilities.has('shallow');
    this.add(blobsIn(await this.download({ wants: [...wants], blobLimit: this.needs.blobLimit, isShallow })));
    return true;
  }

  private async download(request: PackRequest): Promise<Place> {
    const { remote, control } = this;
    return packPlace(blobSource(await downloadPack(remote, request, control)), remote.hash, control);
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

/**
 * A repository that reads as the whole clone would, but downloads only what `needs` foresees, and the rest when it is
 * read. Where the server cannot do that, it is the whole clone.
 */
export async function cloneAsNeeded(remote: Advertisement, foreseen: Needs, control: Control): Promise<Repository> {
  const needs = allowedBy(remote, foreseen);
  const [packs, wants] = [new Packs(remote, needs, control), wantsOf(remote, needs)];
  const isLess = (needs.blobLimit !== null || needs.tipsOnly !== null) && wants.length > 0;
  if (!isLess || !(await packs.fetchTips(wants).catch(falseIfFailed)))
    return openClone(remote, await clonePack(remote, control), control);

  const { hash, refs, head, shallow, config, notices } = remote;
  const proven = await createStore(hash, packs.places, { lookAgain: (oid) => packs.lookFor(oid) });
  const objects: ObjectStore = {
    async read(oid) {
      const object = await proven.read(oid);
      if (object.type === 'tree') packs.folders.add(oid, object.body);
      return object;
    },
    blobSize: (oid) => proven.blobSize(oid),
  };
  const repository: Repository = { hash, refs, head, shallow, config, notices, objects };
  repository.readNotices = packs.failures.notices;
  if (needs.tipsOnly)
    repository.tagsLikelyOn = (commits) => Promise.resolve({ refs: tagsOn(remote, commits), unread: 0 });
  return repository;
}
