export const BRANCHES = 'refs/heads/';
export const REMOTE_BRANCHES = 'refs/remotes/';
export const TAGS = 'refs/tags/';
export const NOTES = 'refs/notes/';
export const SHIPLOG = 'refs/_shiplog/';

const SHIPLOG_BRANCH = /^(refs\/notes\/)?refs\/(?:heads|remotes\/[^/]+)\/_shiplog\//;

/** `other` is what a plain audit ignores: notes, a stash, a forge's pull refs. */
export type RefKind = 'branch' | 'remote-branch' | 'tag' | 'shiplog' | 'other';

/** A name alone never makes a ref shiplog's: that takes a role in a layout, which the audit's `RefKinds` knows. */
export function kindByName(ref: string): Exclude<RefKind, 'shiplog'> {
  if (ref.startsWith(BRANCHES)) return 'branch';
  if (ref.startsWith(REMOTE_BRANCHES)) return 'remote-branch';
  return ref.startsWith(TAGS) ? 'tag' : 'other';
}

/** A ref as people say it: "main", "origin/main", "v1.0". Two refs may share one. */
export function shortRef(ref: string): string {
  return ref.replace(/^refs\/(heads|remotes|tags)\//, '');
}

/** The branch form of a shiplog ref, a clone's copy of it, and git's notes ref for either, under the name that they stand in for. */
export function canonicalName(ref: string): string {
  return ref.replace(SHIPLOG_BRANCH, `$1${SHIPLOG}`);
}

/** Whether a ref lies where shiplog keeps its own, and so may be one. */
export function inShiplogNamespace(ref: string): boolean {
  return canonicalName(ref).startsWith(SHIPLOG);
}

/** A local branch that no policy can make shiplog's. */
export function isSourceBranch(ref: string): boolean {
  return kindByName(ref) === 'branch' && !inShiplogNamespace(ref);
}
