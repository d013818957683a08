import { needsOf } from '../audit/needs.ts';
import type { Profile } from '../audit/profile.ts';
import { SigtrailError } from '../base/errors.ts';
import type { Control } from '../base/progress.ts';
import { ObjectError, type ObjectStore, type Oid, orObjectError, type Repository } from '../git/repository.ts';
import { createStore, type Place } from '../git/store.ts';
import { FetchFailures } from '../sources/fetch-failures.ts';
import { parseAddress } from '../sources/remote/address.ts';
import { type Advertisement, discover } from '../sources/remote/advertisement.ts';
import { GrowingClone, type Reading } from '../sources/remote/growing-clone.ts';
import { namedFiles } from '../sources/remote/named-files.ts';
import { likelyTagsOf, type Needs, ORDINARY_FILES, wantsOf } from '../sources/remote/needs.ts';
import { RecentFolders } from '../sources/remote/recent-folders.ts';
import { nullIfFailed } from '../sources/remote/upload-pack.ts';
import { unindexedPack } from '../storage/packs.ts';
import type { RepositoryRecord } from '../storage/records.ts';
import { fromFiles, type LeftOut, packFiles, toFiles } from '../storage/snapshot.ts';
import type { Store } from '../storage/store.ts';
import { addFiles, oneSaveAtATime } from './housekeeper.ts';

const WITH_HISTORY: Needs = { blobLimit: ORDINARY_FILES, tipsOnly: null };
const LACKS: Record<LeftOut['kind'], string> = {
  'large-files': 'The stored copy was cloned without its large files, and this audit needs one.',
  history: 'The stored copy holds only the commits and tags that earlier audits read, and this audit needs more.',
};
const WAYS_ON = 'Audit again when the remote is in reach, or update the repository.';

/** One audit's way to the remote, which is not contacted until something is lacking. */
interface Connection extends Reading {
  /** Throws a `SigtrailError` if the remote fails. */
  use(work: (clone: GrowingClone) => Promise<unknown>): Promise<void>;
}

/** A stored clone that lacks its large files, or its history too. What an audit reads is fetched then, and stored. */
export class PartialCopy {
  /** Since the stored copy was opened. */
  private readonly fetched = new Set<Place>();
  private readonly toKeep: Blob[] = [];
  private files: Set<Oid> | undefined;
  readonly keep = oneSaveAtATime(
    'What this audit fetched',
    () => this.store,
    () => this.storeNews(),
  );

  /** `remote` is what listed the refs, if that was a moment ago. */
  constructor(
    private readonly store: Store,
    private readonly record: RepositoryRecord,
    private readonly stored: Repository,
    private leftOut: LeftOut,
    private remote?: Advertisement,
  ) {}

  async audit<Result>(
    { profile, hasEarlierAudit }: { profile: Profile; hasEarlierAudit: boolean },
    control: Control,
    work: (repository: Repository) => Promise<Result>,
  ): Promise<Result> {
    const { stored, leftOut } = this;
    const foreseen = leftOut.kind === 'history' && needsOf(stored, profile, hasEarlierAudit);
    const needs = foreseen && foreseen.tipsOnly ? foreseen : WITH_HISTORY;
    const connection = this.connection(needs, control);
    const repository: Repository = { ...stored, readNotices: connection.failures.notices };
    try {
      if (leftOut.kind === 'history') {
        const listed = { ...stored, peeled: new Map(leftOut.peeled) };
        if (needs.tipsOnly) repository.tagsLikelyOn = likelyTagsOf(listed);
        await (needs.tipsOnly ? this.fetchTips(wantsOf(listed, needs), connection) : this.deepen(connection));
      }
      return await work({ ...repository, objects: await this.objects(connection) });
    } finally {
      await this.keep();
    }
  }

  private connection(needs: Needs, { signal, onProgress }: Control): Connection {
    const { hash, refs, head } = this.stored;
    const reading: Reading = {
      control: { signal, onProgress },
      failures: new FetchFailures(`${LACKS[this.leftOut.kind]} ${WAYS_ON}`),
      folders: new RecentFolders(hash),
      isHeld: async (oid) => !((await orObjectError((await this.held()).blobSize(oid))) instanceof ObjectError),
      onPack: (pack) => this.toKeep.push(pack),
    };
    let connecting: Promise<GrowingClone> | undefined;
    const use: Connection['use'] = async (work) => {
      // It grows toward the refs that were stored, wherever the remote's are now.
      const clone = await (connecting ??= this.discover(reading.control).then(
        (remote) => new GrowingClone({ ...remote, hash, refs, head }, needs, reading),
      ));
      await work(clone).finally(() => clone.places.forEach((place) => this.fetched.add(place)));
      if (clone.hasHistory) this.leftOut = { kind: 'large-files' };
    };
    return { ...reading, use };
  }

  private async discover(control: Control): Promise<Advertisement> {
    const { remote, record } = this;
    this.remote = undefined;
    if (record.source.kind === 'remote')
      return remote ?? discover(parseAddress(record.source.url, record.source), control);
    throw new SigtrailError('not-found', 'Its last update came from a file.', 'Use a remote or a whole bundle.');
  }

  /** In one request. If that fails, the audit asks again for what it reads, and reports the cause. */
  private async fetchTips(wants: Oid[], { use }: Connection): Promise<void> {
    const [held, lacking] = [await this.held(), [] as Oid[]];
    for (const oid of wants) if ((await orObjectError(held.read(oid))) instanceof ObjectError) lacking.push(oid);
    if (lacking.length > 0) await use((clone) => clone.fetchTips(lacking)).catch(nullIfFailed);
  }

  private async deepen({ use, failures }: Connection): Promise<void> {
    await use((clone) => clone.fetchHistory()).catch((error: unknown) => {
      if (!(error instanceof SigtrailError)) throw error;
      failures.stopFor(error);
    });
  }

  private async held(): Promise<ObjectStore> {
    const { hash, objects } = this.stored;
    return this.fetched.size === 0 ? objects : either(objects, await createStore(hash, [...this.fetched]));
  }

  private async objects(connection: Connection): Promise<ObjectStore> {
    const { use, failures, folders } = connection;
    const lookAgain = async (oid: Oid): Promise<Place[]> => {
      try {
        if (await this.mayBeLeftOut(oid, connection)) await use((clone) => clone.lookFor(oid));
      } catch (error) {
        throw error instanceof SigtrailError ? failures.stopAt(oid, error) : error;
      }
      return [...this.fetched];
    };
    const { hash, objects } = this.stored;
    return folders.watch(either(objects, await createStore(hash, [...this.fetched], { lookAgain })));
  }

  /** An id that no tree names, such as a wrong pin, is absent from the whole clone too, and needs no remote to say so. */
  private async mayBeLeftOut(oid: Oid, { folders, control }: Connection): Promise<boolean> {
    if (this.leftOut.kind === 'history' || folders.names(oid)) return true;
    this.files ??= await namedFiles({ ...this.stored, objects: await this.held() }, control.signal);
    return this.files.has(oid);
  }

  private async storeNews(): Promise<void> {
    const { store, record, stored, leftOut } = this;
    const packs = await Promise.all([...this.toKeep].map((pack) => unindexedPack(pack, stored.hash)));
    if (packs.length === 0) return;
    await addFiles(store, record, async (files) => {
      // Another tab may have listed newer refs, whose history this does not hold.
      const isCurrent = (await store.repository(record.id)).revision === record.revision;
      const isDeeper = isCurrent && leftOut.kind === 'large-files';
      return isDeeper ? toFiles({ ...(await fromFiles(files)), leftOut, packs }) : packFiles(packs);
    });
    this.toKeep.splice(0, packs.length);
  }
}

/** Reads from `second` what `first` lacks. */
function either(first: ObjectStore, second: ObjectStore): ObjectStore {
  const isAbsent = (error: unknown): boolean => error instanceof ObjectError && error.code === 'missing-object';
  const from = <Found>(read: (objects: ObjectStore) => Promise<Found>): Promise<Found> =>
    read(first).catch((error: unknown) => (isAbsent(error) ? read(second) : Promise.reject(error)));
  return {
    read: (oid) => from((objects) => objects.read(oid)),
    blobSize: (oid) => from((objects) => objects.blobSize(oid)),
    falseCopies: first.falseCopies,
  };
}
