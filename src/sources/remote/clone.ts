import type { Control } from '../../base/progress.ts';
import { parseCommit } from '../../git/commit.ts';
import { blobSource } from '../../git/files.ts';
import { openPack } from '../../git/pack/places.ts';
import {
  type HashAlgorithm,
  ObjectError,
  type ObjectStore,
  type Oid,
  orObjectError,
  type Repository,
} from '../../git/repository.ts';
import type { Advertisement } from './advertisement.ts';
import { downloadPack } from './upload-pack.ts';

/** How many commits behind the old tips are offered, in case the server has forgotten those after a forced push. */
const ANCESTORS_OFFERED = 512;

export function tipsOf({ refs, head }: Pick<Repository, 'refs' | 'head'>): Set<Oid> {
  return new Set(head.oid === null ? refs.values() : [...refs.values(), head.oid]);
}

async function recentAncestors(objects: ObjectStore, hash: HashAlgorithm, tips: Oid[]): Promise<Set<Oid>> {
  const found = new Set(tips);
  for (const oid of found) {
    if (found.size >= tips.length + ANCESTORS_OFFERED) break;
    const object = await orObjectError(objects.read(oid));
    if (object instanceof ObjectError) found.delete(oid);
    else if (object.type === 'commit') for (const parent of parseCommit(object.body, hash).parents) found.add(parent);
  }
  return found;
}

export function clonePack(remote: Advertisement, control: Control, blobLimit: number | null = null): Promise<Blob> {
  return downloadPack(remote, { wants: [...tipsOf(remote)], blobLimit }, control);
}

/** A pack of what the remote has and `local`, an earlier clone with all its history, lacks. Null if no tip is new. */
export async function fetchPack(
  remote: Advertisement,
  local: Pick<Repository, 'refs' | 'head'>,
  openLocal: () => Promise<ObjectStore>,
  control: Control,
  blobLimit: number | null = null,
): Promise<Blob | null> {
  const [theirs, ours] = [tipsOf(remote), tipsOf(local)];
  const wants = [...theirs].filter((oid) => !ours.has(oid));
  if (wants.length === 0) return null;
  const kept = [...ours].filter((oid) => theirs.has(oid));
  const moved = [...ours].filter((oid) => !theirs.has(oid));
  const haves = [...kept, ...(await recentAncestors(await openLocal(), remote.hash, moved))];
  return downloadPack(remote, { wants, haves, blobLimit }, control);
}

export async function openClone(remote: Advertisement, pack: Blob, control: Control): Promise<Repository> {
  const { hash, refs, head, shallow, config, notices } = remote;
  return { hash, refs, head, shallow, config, notices, objects: await openPack(blobSource(pack), hash, control) };
}
