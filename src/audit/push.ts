import { SigtrailError } from '../base/errors.ts';
import { isSourceBranch, kindByName } from '../git/ref-kind.ts';
import { isOid, type Oid, type Repository } from '../git/repository.ts';
import type { Profile } from './profile.ts';
import { isZeroOid } from './refs.ts';

/** One line of a pre-receive hook's input. A zero id means "no such ref". */
export interface Push {
  ref: string;
  from: Oid;
  to: Oid;
  refsBefore: Record<string, Oid>;
}

interface Pushed {
  repository: Repository;
  range: NonNullable<Profile['range']>;
  push: Push;
}

/** The repository as it would stand after a push, and the range that the push brings. */
export function afterPush(before: Repository, name: string, from: string, to: string): Pushed {
  // A push to a symbolic ref moves its target.
  const ref = before.aliases?.get(name) ?? name;
  if (!ref.startsWith('refs/') || !isOid(from, before.hash) || !isOid(to, before.hash)) {
    const hint = 'Pass the three words that git gives a pre-receive hook.';
    throw new SigtrailError('bad-argument', 'An update needs a full ref name and two whole object ids.', hint);
  }
  const refs = new Map(before.refs);
  if (isZeroOid(to)) refs.delete(ref);
  else refs.set(ref, to);
  const head = before.head.ref === ref ? { ref, oid: refs.get(ref) ?? null } : before.head;

  // What a branch or tag already holds was judged when it came. Other refs, shiplog's among them, may hold anything.
  const judged = [...before.refs].filter(
    ([name]) => name !== ref && (isSourceBranch(name) || kindByName(name) === 'tag'),
  );
  const known = isZeroOid(from) ? judged.map(([, oid]) => oid) : [from];
  return {
    repository: { ...before, refs, head },
    range: isZeroOid(to) ? { from: [], to } : { from: known, to: ref },
    push: { ref, from, to, refsBefore: Object.fromEntries(before.refs) },
  };
}
