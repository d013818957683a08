import { hasAsciiAt } from '../base/bytes.ts';
import { SigtrailError } from '../base/errors.ts';
import type { Control } from '../base/progress.ts';
import { type BundleHeader, looksLikeBundle, MAKE_BUNDLE, readBundleHeader } from '../git/bundle.ts';
import { blobSource, bytesSource, movableSource } from '../git/files.ts';
import type { Scanned } from '../git/pack/places.ts';
import { ObjectError, type ObjectStore, orObjectError, type Repository } from '../git/repository.ts';
import { joinSources } from '../git/slices.ts';
import { openBundle, whyMissing } from '../sources/bundle.ts';
import type { GithubSource } from '../sources/github/source.ts';
import type { Advertisement } from '../sources/remote/advertisement.ts';
import type { Files } from '../storage/database.ts';
import { covers, indexedIfPossible, indexedPack, isSameFile, unindexedPack } from '../storage/packs.ts';
import type { StoredRepository } from '../storage/records.ts';
import { type Snapshot, snapshotOf } from '../storage/snapshot.ts';
import type { OpeningBundle } from './early-scan.ts';
import type { PickedFolder } from './engine.ts';

/** What has been got from a source, ready to be stored. */
export interface FetchedSource {
  snapshot: Snapshot;
  /** Its objects, where they are open anyway. That spares the first audit reading them back. */
  objects?: ObjectStore;
  /** For its one pack, which `objects` has scanned. */
  finishIndex?: Scanned['finishIndex'];
  /** Makes `objects` read from the stored pack, which frees a download's memory. */
  readFrom?: (storedPack: Blob) => void;
  /** The folder or zip behind a selection. */
  atHand?: ObjectStore;
  evidence?: StoredRepository['evidence'];
  /** Where in the folder or zip the repository was found, unless at its top. */
  subfolder?: string;
  /** What fetches the objects of a repository on GitHub, and the files of its own that are stored with them. */
  github?: GithubSource;
  files?: Files;
  /** Where only its refs were taken, so that the first audit need not list them again. */
  remote?: Advertisement;
  opensOn?: StoredRepository['opensOn'];
  /** `adds`: its packs join the earlier copy's. `covers`: they replace those, and hold all that those held. */
  relation?: 'adds' | 'covers';
}

/** The stored copy that an update is for. */
export interface Earlier {
  snapshot: Snapshot;
  files: Files;
  isAuditors: boolean;
  /** Only a clone, of a `remote`, is sure to have everything that its refs reach, but for `snapshot.leftOut`. */
  kind: StoredRepository['source']['kind'] | 'evidence';
  objects: () => Promise<ObjectStore>;
}

export function isUnreadableFile(error: unknown): boolean {
  return error instanceof DOMException && ['NotReadableError', 'NotFoundError', 'NotAllowedError'].includes(error.name);
}

function refusedUpdate(fault: string): SigtrailError {
  const message = `The bundle ${fault}, so the stored copy was left as it is.`;
  return new SigtrailError('damaged-source', message, `Make a whole one with: ${MAKE_BUNDLE}`);
}

/** As a fetch from it would: the bundle's refs move, and the others stay. */
async function onTopOf(earlier: Earlier, header: BundleHeader, pack: Blob, control: Control): Promise<FetchedSource> {
  // What no audit has read yet, such as a key's revocation, would never be fetched.
  if (earlier.kind === 'github' || earlier.kind === 'evidence') {
    throw refusedUpdate('builds on a history that is stored only in part');
  }
  const bases = await earlier.objects();
  for (const oid of header.prerequisites) {
    const commit = await orObjectError(bases.read(oid));
    if (commit instanceof ObjectError) throw refusedUpdate(`builds on the commit ${oid}, which is not stored here`);
  }
  const { snapshot } = earlier;
  const refs = new Map([...snapshot.refs, ...header.refs].sort(([a], [b]) => (a < b ? -1 : Number(a > b))));
  const head = {
    ref: snapshot.head.ref,
    oid: refs.get(snapshot.head.ref ?? '') ?? header.head.oid ?? snapshot.head.oid,
  };
  if (header.listedHead !== null && ![head.oid, ...header.refs.values()].includes(header.listedHead)) {
    throw refusedUpdate('moves HEAD without naming its branch, as "old..HEAD" does where "old..main" would not');
  }
  const packs = [await indexedPack(pack, header.hash, { ...control, bases })];
  const notices = [...snapshot.notices, ...header.notices];
  return { snapshot: { ...snapshot, refs, head, notices, packs }, relation: 'adds' };
}

/** Works out whether what earlier audits learnt still has its objects behind it. Null if the pack is damaged. */
async function inPlaceOf(
  { packs }: Snapshot,
  header: BundleHeader,
  pack: Blob,
  control: Control,
): Promise<FetchedSource | null> {
  const snapshot = snapshotOf({ ...header, shallow: new Set(), config: null }, [], whyMissing(header));
  if (packs.length === 1 && (await isSameFile(pack, packs[0]!.pack))) return { snapshot, relation: 'adds' };
  const indexed = await indexedIfPossible(pack, header.hash, control);
  if (!indexed) return null;
  const relation = (await covers(indexed, packs, header.hash)) ? 'covers' : undefined;
  return { snapshot: { ...snapshot, packs: [indexed] }, relation };
}

function isDamaged({ notices }: Repository): boolean {
  return notices.some(({ code }) => code === 'corrupt-object');
}

async function asOpened(repository: Repository, bundle: Blob, header: BundleHeader): Promise<FetchedSource> {
  const isOdd = header.prerequisites.length > 0 || isDamaged(repository);
  const packs = isOdd ? [] : [await unindexedPack(bundle, header.hash, header.packOffset)];
  const snapshot = { ...snapshotOf(repository, packs, whyMissing(header)), bundle: isOdd ? bundle : null };
  return { snapshot, objects: repository.objects };
}

async function fromBundle(
  bundle: Blob,
  earlier: Earlier | null,
  control: Control,
  opening?: OpeningBundle,
): Promise<FetchedSource> {
  const header = await readBundleHeader(blobSource(bundle));
  const pack = bundle.slice(header.packOffset);
  const old = earlier?.snapshot.bundle === null ? earlier : null;
  if (old?.isAuditors && header.prerequisites.length > 0) return onTopOf(old, header, pack, control);
  if (old?.snapshot.hash === header.hash && header.prerequisites.length === 0 && header.refs.size > 0) {
    const fetchedSource = await inPlaceOf(old.snapshot, header, pack, control);
    if (fetchedSource) return fetchedSource;
  }
  const source = movableSource(blobSource(bundle));
  const repository = await (opening ?? openBundle(source, control));
  if (old?.isAuditors && isDamaged(repository)) throw refusedUpdate('is damaged');
  const fetchedSource = await asOpened(repository, bundle, header);
  const head = bytesSource((await source.read(0, header.packOffset)).slice());
  const readFrom = (stored: Blob): void => source.moveTo(joinSources([head, blobSource(stored)]));
  return { ...fetchedSource, finishIndex: repository.finishIndex, readFrom };
}

async function fromEvidence(file: Blob, control: Control): Promise<FetchedSource | null> {
  const evidence = await (await import('../evidence/evidence-file.ts')).readEvidence(blobSource(file), control);
  if (!evidence) return null;
  const { repository, profile, madeAt, unreadable } = evidence;
  const bundle = new Blob([await evidence.bundle.read(0, evidence.bundle.size)]);
  const { snapshot, objects } = await asOpened(repository, bundle, await readBundleHeader(evidence.bundle));
  return {
    snapshot: { ...snapshot, unreadable, falseCopies: [...(objects?.falseCopies ?? [])] },
    objects,
    evidence: { profile, madeAt },
  };
}

async function fromWorkingCopy(source: Repository, earlier: Earlier | null, control: Control): Promise<FetchedSource> {
  const snapshot = await (await import('../storage/selection.ts')).selectFrom(source, control);
  const isCovered =
    earlier?.snapshot.hash === source.hash &&
    !earlier.snapshot.bundle &&
    (await covers(snapshot.packs[0]!, earlier.snapshot.packs, source.hash));
  return { snapshot, atHand: source.objects, subfolder: source.location, relation: isCovered ? 'covers' : undefined };
}

export async function openPicked(picked: PickedFolder | Blob, control: Control): Promise<Repository> {
  if (picked instanceof Blob) return (await import('../sources/file.ts')).openFile(blobSource(picked), control);
  const [{ openFolder }, trees] = await Promise.all([import('../sources/folder.ts'), import('../sources/trees.ts')]);
  return openFolder('handle' in picked ? trees.handleTree(picked.handle) : trees.filesTree(picked.files), control);
}

/** A folder, or a bundle, evidence file or zip, told apart by content. `opening` is of the very same bytes. */
export async function fromPicked(
  picked: PickedFolder | Blob,
  earlier: Earlier | null,
  control: Control,
  opening?: OpeningBundle,
): Promise<FetchedSource> {
  if (picked instanceof Blob) {
    const start = await blobSource(picked).read(0, 32);
    if (looksLikeBundle(start)) return fromBundle(picked, earlier, control, opening);
    const evidence = hasAsciiAt(start, 0, 'PK') && (await fromEvidence(picked, control));
    if (evidence) return evidence;
  }
  return fromWorkingCopy(await openPicked(picked, control), earlier, control);
}
