import { SigtrailError } from '../../base/errors.ts';
import { LIMITS } from '../../base/limits.ts';
import { visible } from '../../base/wording.ts';
import { Damage, overLimit } from '../../git/damage.ts';
import { readReftable, type RefRecord } from '../../git/reftable.ts';
import type { HashAlgorithm } from '../../git/repository.ts';
import type { Folder } from './folder.ts';
import type { GitFolders } from './locate.ts';
import { FolderRefs, type ReadRefs } from './refs.ts';

/** git merges tables as it goes, and removes the old ones once the list names the new. */
const TRIES = 5;

/** The newest record of each ref. A table that cannot be read could change any ref, so it ends the audit. */
async function readStack(git: Folder, hash: HashAlgorithm, tries = TRIES): Promise<Map<string, RefRecord>> {
  const folder = git.child('reftable');
  const records = new Map<string, RefRecord>();
  let [current, bytes] = ['tables.list', 0];
  const spend = (more: number): void => {
    if ((bytes += more) > LIMITS.refListBytes) throw overLimit('the list of refs', LIMITS.refListBytes);
  };
  const list = await folder.readText(current);
  try {
    if (list === null) throw new Damage('it is missing');
    for (current of list.split('\n').filter((line) => line !== '')) {
      const file = /[/\\\0]/.test(current) || current.length > 255 ? null : await folder.open(current);
      if (!file) throw new Damage('it is missing');
      spend(file.size);
      for (const record of readReftable(await file.read(0, file.size), hash)) {
        spend(record.name.length);
        records.set(record.name, record);
      }
    }
    return records;
  } catch (error) {
    if (tries > 1 && list !== (await folder.readText('tables.list'))) return readStack(git, hash, tries - 1);
    if (!(error instanceof Damage)) throw error;
    throw new SigtrailError(
      error.kind === 'limit' ? 'limit-exceeded' : 'damaged-source',
      `The refs in reftable/${visible(current.slice(0, 200))} cannot be read: ${error.message}.`,
      'If git was changing the repository just then, try again. Otherwise check it with: git fsck',
    );
  }
}

export async function readReftableRefs({ own, common }: GitFolders, hash: HashAlgorithm): Promise<ReadRefs> {
  const records = await readStack(common, hash);
  const head = (own === common ? records : await readStack(own, hash)).get('HEAD');
  const list = new FolderRefs();
  for (const { name, oid, target } of records.values()) {
    // The rest are HEAD and its like, such as ORIG_HEAD.
    if (!name.startsWith('refs/')) continue;
    if (oid !== null) list.replace(name, oid);
    if (target !== null) list.symbolic.set(name, target);
  }
  if (head?.target) list.symbolic.set('HEAD', head.target);
  else if (!head?.oid) list.broken('HEAD', 'is missing');
  return list.finish(head?.oid ?? null);
}
