import type { Control } from '../base/progress.ts';
import { blobSource, movableSource } from '../git/files.ts';
import { openPack } from '../git/pack/places.ts';
import type { Advertisement } from '../sources/remote/advertisement.ts';
import { clonePack, fetchPack } from '../sources/remote/clone.ts';
import { allowedBy, ORDINARY_FILES } from '../sources/remote/needs.ts';
import { nullIfFailed } from '../sources/remote/upload-pack.ts';
import { indexedPack, unindexedPack } from '../storage/packs.ts';
import { type LeftOut, type Snapshot, snapshotOf, type StoredPack } from '../storage/snapshot.ts';
import type { Earlier, FetchedSource } from './fetched-source.ts';

const NOT_SENT = 'The remote did not send it.';

function cloneOf(remote: Advertisement, packs: StoredPack[], blobLimit: number | null): Snapshot {
  return { ...snapshotOf(remote, packs, NOT_SENT), leftOut: blobLimit === null ? undefined : { kind: 'large-files' } };
}

function refsAlone(remote: Advertisement, earlier: Earlier | null): FetchedSource {
  const leftOut: LeftOut = { kind: 'history', peeled: [...remote.peeled] };
  return { snapshot: { ...snapshotOf(remote, [], NOT_SENT), leftOut }, remote, relation: earlier ? 'adds' : undefined };
}

async function cloned(remote: Advertisement, blobLimit: number | null, control: Control): Promise<FetchedSource> {
  const pack = await clonePack(remote, control, blobLimit);
  const source = movableSource(blobSource(pack));
  const objects = await openPack(source, remote.hash, control);
  const snapshot = cloneOf(remote, [await unindexedPack(pack, remote.hash)], blobLimit);
  return {
    snapshot,
    objects,
    finishIndex: objects.finishIndex,
    readFrom: (stored) => source.moveTo(blobSource(stored)),
  };
}

async function fetched(
  remote: Advertisement,
  earlier: Earlier,
  blobLimit: number | null,
  control: Control,
): Promise<FetchedSource> {
  const pack = await fetchPack(remote, earlier.snapshot, earlier.objects, control, blobLimit);
  const packs = pack ? [await indexedPack(pack, remote.hash, control)] : [];
  return { snapshot: cloneOf(remote, packs, blobLimit), relation: 'adds' };
}

/** `spare` is the most that may be left out, where the server allows it. A whole copy stays whole. */
export async function fromRemote(
  remote: Advertisement,
  spare: LeftOut['kind'] | null,
  stored: Earlier | null,
  control: Control,
): Promise<FetchedSource> {
  // A shallow history can deepen behind tips that have not moved, so it is cloned afresh.
  if (remote.shallow.size > 0) return cloned(remote, null, control);
  const isOfUse =
    stored?.kind === 'remote' && stored.snapshot.hash === remote.hash && stored.snapshot.shallow.size === 0;
  const earlier = isOfUse ? stored : null;
  const lacks = earlier?.snapshot.leftOut?.kind;
  if (earlier && !lacks) return fetched(remote, earlier, null, control);
  const deep = lacks === 'large-files' ? earlier : null;
  if (spare === 'history' && !deep && remote.capabilities.has('shallow')) return refsAlone(remote, earlier);

  const { blobLimit } = allowedBy(remote, { blobLimit: spare && ORDINARY_FILES, tipsOnly: null });
  if (blobLimit === null) return cloned(remote, null, control);
  const less = deep ? fetched(remote, deep, blobLimit, control) : cloned(remote, blobLimit, control);
  return (await less.catch(nullIfFailed)) ?? cloned(remote, null, control);
}
