import { SigtrailError } from '../base/errors.ts';
import { BRANCHES, inShiplogNamespace, kindByName, type RefKind, REMOTE_BRANCHES, TAGS } from '../git/ref-kind.ts';
import { isOid, type Oid, type Repository } from '../git/repository.ts';
import { isStandardShiplogRef, type ShiplogPlan } from '../shiplog/plan.ts';

/** The one answer to "what is this ref?". A detached `HEAD` and a bare id are `other`. */
export type RefKinds = (name: string) => RefKind;

/** What is known of a source before any object is read. */
export type Refs = Pick<Repository, 'refs' | 'aliases' | 'head'>;

/** `disowned` are the refs that the plan took for shiplog's on the word of a policy that was then not applied. */
export function classifyRefs(plan: ShiplogPlan, disowned: readonly string[] = []): RefKinds {
  const ordinary = new Set(disowned);
  return (name) => (plan.isShiplogRef(name) && !ordinary.has(name) ? 'shiplog' : kindByName(name));
}

export function isZeroOid(text: string): boolean {
  return /^(0{40}|0{64})$/.test(text);
}

/** HEAD's branch, `HEAD` if it is detached, or null if it points at nothing. */
export function headName({ head, refs }: Refs): string | null {
  if (head.ref !== null && refs.has(head.ref)) return head.ref;
  return head.oid === null ? null : 'HEAD';
}

/** A name is a full ref name, `HEAD` or an object id. */
export function oidOf({ refs, head }: Repository, name: string): Oid {
  return refs.get(name) ?? (name === 'HEAD' ? head.oid! : name);
}

/** The full names that a name can stand for, branches first. */
export function meaningsOf(name: string): string[] {
  return [BRANCHES, REMOTE_BRANCHES, TAGS, 'refs/']
    .map((prefix) => prefix + name)
    .concat(`${REMOTE_BRANCHES}${name}/HEAD`);
}

/** Every ref that a name means. A tag named like a branch must not stand in for it, nor with `tagsOnly` the reverse. */
export function refsNamed(repository: Refs, name: string, tagsOnly = false): string[] {
  const { refs, aliases } = repository;
  const follow = (ref: string): string => (refs.has(ref) ? ref : (aliases?.get(ref) ?? ref));
  if (name.startsWith('refs/') && refs.has(follow(name))) return [follow(name)];
  const head = name === 'HEAD' ? headName(repository) : null;
  if (head !== null) return [head];
  const meant = [...new Set(meaningsOf(name).map(follow))].filter((ref) => refs.has(ref));
  const found = tagsOnly ? meant.filter((ref) => kindByName(ref) === 'tag') : meant;
  if (found.length > 0) return found;
  if (meant.length > 0) {
    const hint = `Where a tag is required, a short name means a tag. For the branch, give ${meant[0]}.`;
    throw new SigtrailError('unknown-ref', `The repository has no tag named "${name}".`, hint);
  }
  const similar = [...refs.keys()].filter((ref) => ref.endsWith(`/${name}`));
  const examples = (similar.length > 0 ? similar : [...refs.keys()]).slice(0, 5).join(', ');
  const hint = `Its refs include: ${examples}.`;
  throw new SigtrailError('unknown-ref', `The repository has no ref named "${name}".`, hint);
}

/**
 * The refs that git would check out under this name, though it does not ask for shiplog's. A policy may put its logs
 * at `refs/main`, which git prefers to the branch. A moved journal may still be named in short, if nothing else fits.
 */
export function takenForCode(repository: Repository, plan: ShiplogPlan, name: string): string[] {
  if (name === 'HEAD') return [headName(repository) ?? []].flat();
  const meant = meaningsOf(name).filter((ref) => repository.refs.has(ref));
  return meant.filter((ref) => !inShiplogNamespace(ref) && !(meant.length === 1 && plan.isAppendOnly(ref)));
}

export function rangeEnd(repository: Repository, name: string, tagsOnly = false): string {
  if (isOid(name.toLowerCase(), repository.hash)) return name.toLowerCase();
  const [ref, other] = refsNamed(repository, name, tagsOnly);
  if (other) throw new SigtrailError('unknown-ref', `"${name}" can mean ${ref} or ${other}.`, 'Give the full name.');
  return ref!;
}

/** The main line where the auditor names none. */
export function defaultMainLine(repository: Refs): string | null {
  const head = headName(repository);
  if (head !== null && !isStandardShiplogRef(head)) return head;
  const refs = [...repository.refs.keys()].filter((ref) => !isStandardShiplogRef(ref)).sort();
  const usual = [BRANCHES, `${REMOTE_BRANCHES}origin/`].flatMap((prefix) => [`${prefix}main`, `${prefix}master`]);
  const firstOfKind = ['branch', 'remote-branch', 'tag'].map((kind) => refs.find((ref) => kindByName(ref) === kind));
  return [...usual.filter((ref) => repository.refs.has(ref)), ...firstOfKind].find((ref) => ref !== undefined) ?? null;
}

/** Every branch, tag and shiplog ref: what a plain audit covers, and what any audit remembers. */
export function auditedRefs(repository: Repository, kindOf: RefKinds): string[] {
  return [...repository.refs.keys()].filter((ref) => kindOf(ref) !== 'other').sort();
}
