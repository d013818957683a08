import type { Control } from '../../base/progress.ts';
import type { Repository } from '../../git/repository.ts';
import { createStore } from '../../git/store.ts';
import { FetchFailures } from '../fetch-failures.ts';
import type { Advertisement } from './advertisement.ts';
import { clonePack, openClone } from './clone.ts';
import { GrowingClone } from './growing-clone.ts';
import { allowedBy, likelyTagsOf, type Needs, wantsOf } from './needs.ts';
import { RecentFolders } from './recent-folders.ts';
import { nullIfFailed } from './upload-pack.ts';

/**
 * A repository that reads as the whole clone would, but downloads only what `needs` foresees, and the rest when it is
 * read. Where the server cannot do that, it is the whole clone.
 */
export async function cloneAsNeeded(remote: Advertisement, foreseen: Needs, control: Control): Promise<Repository> {
  const { hash, refs, head, shallow, config, notices } = remote;
  const [needs, failures, folders] = [allowedBy(remote, foreseen), new FetchFailures(), new RecentFolders(hash)];
  const [clone, wants] = [new GrowingClone(remote, needs, { control, failures, folders }), wantsOf(remote, needs)];
  const isLess = (needs.blobLimit !== null || needs.tipsOnly !== null) && wants.length > 0;
  if (!isLess || !(await clone.fetchTips(wants).catch(nullIfFailed)))
    return openClone(remote, await clonePack(remote, control), control);

  const proven = await createStore(hash, clone.places, { lookAgain: (oid) => clone.lookFor(oid) });
  const repository: Repository = { hash, refs, head, shallow, config, notices, objects: folders.watch(proven) };
  repository.readNotices = failures.notices;
  if (needs.tipsOnly) repository.tagsLikelyOn = likelyTagsOf(remote);
  return repository;
}
