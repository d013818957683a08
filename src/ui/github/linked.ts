import { type Profile, withDefaultScope } from '../../audit/profile.ts';
import { type Failure, SigtrailError } from '../../base/errors.ts';
import type { StoredRepository } from '../../engine/engine.ts';
import type { Link } from '../link.ts';
import { githubAt } from './addresses.ts';

/** Pins, rules and the like are about a history, so with any of them a link means what the command's flags do. */
export function choosesLevel(link: Link): boolean {
  const { require, profile, root, shiplogRoot, signersPath, rules, minSigners, acceptCleanMerges } = link;
  return acceptCleanMerges || [require, profile, root, shiplogRoot, signersPath, rules, minSigners].some(Boolean);
}

/** A link's profile, with the scope that its GitHub address gives, and the level `tip` where it chooses none. */
export function onGithub(profile: Profile, link: Link, copy: StoredRepository, stale: Failure | null): Profile {
  const pageOf = (url: string): string => JSON.stringify(githubAt(url, link.githubApi)?.page ?? null);
  const page = pageOf(link.source);
  const takesScope = link.refs.length === 0 && (page !== 'null' || !choosesLevel(link));
  // A copy that could not be updated has the scope of the page that it was last opened for, which may be another.
  const isOwnScope = copy.opensOn !== undefined && 'url' in copy.source && pageOf(copy.source.url) === page;
  if (stale && takesScope && !isOwnScope) throw new SigtrailError(stale.code, stale.message, stale.hint);
  const scoped = takesScope ? withDefaultScope(profile, copy.opensOn) : profile;
  return choosesLevel(link) ? scoped : { ...scoped, require: 'tip' };
}
