import { SigtrailError } from '../base/errors.ts';
import { isOid, type Oid, type Repository } from '../git/repository.ts';
import type { Profile } from './profile.ts';
import { isZeroOid } from './scope.ts';

export interface Push {
  repository: Repository;
  range: NonNullable<Profile['range']>;
  refsBeforePush: Record<string, Oid>;
}

/** The repository as it would stand after one line of a pre-receive hook's input. A zero id means "no such ref". */
export function afterPush(before: Repository, ref: string, oldOid: string, newOid: string): Push {
  if (!ref.startsWith('refs/') || !isOid(oldOid, before.hash) || !isOid(newOid, before.hash)) {
    const hint = 'Pass the three words that git gives a pre-receive hook.';
    throw new SigtrailError('bad-argument', 'An update needs a full ref name and two whole object ids.', hint);
  }
  const refs = new Map(before.refs);
  if (isZeroOid(newOid)) refs.delete(ref);
  else refs.set(ref, newOid);
  const head = before.head.ref === ref ? { ref, oid: refs.get(ref) ?? null } : before.head;

  // What a branch or tag already holds was judged when it came. Other refs may hold anything.
  const existing = [...before.refs].filter(
    ([name]) => /^refs\/(heads|tags)\//.test(name) && !name.includes('/_shiplog/'),
  );
  const from = isZeroOid(oldOid) ? existing.map(([, oid]) => oid) : [oldOid];
  return {
    repository: { ...before, refs, head },
    range: isZeroOid(newOid) ? { from: [], to: newOid } : { from, to: ref },
    refsBeforePush: Object.fromEntries(before.refs),
  };
}
