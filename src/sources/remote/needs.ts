import { kindByName } from '../../git/ref-kind.ts';
import type { Oid, Repository } from '../../git/repository.ts';
import type { Advertisement } from './advertisement.ts';
import { tipsOf } from './clone.ts';

/** What an audit is expected to read. It only shapes the download: whatever else is read gets fetched then. */
export interface Needs {
  /** Files of this many bytes or more are left out at first. Null if all are needed. */
  blobLimit: number | null;
  /** Full ref names or `HEAD`, if no ancestor of theirs is needed. Null for all refs and their history. */
  tipsOnly: { names: string[]; withTagsBeside: boolean } | null;
}

export const EVERYTHING: Needs = { blobLimit: null, tipsOnly: null };

/** Only files of this size or more are worth a request of their own. */
export const ORDINARY_FILES = 1024 * 1024;

/** A file is left out only if the server will send it when asked by id. */
export function allowedBy({ capabilities }: Advertisement, { blobLimit, tipsOnly }: Needs): Needs {
  const mayFilter = capabilities.has('filter') && capabilities.has('allow-reachable-sha1-in-want');
  return { blobLimit: mayFilter ? blobLimit : null, tipsOnly: capabilities.has('shallow') ? tipsOnly : null };
}

/** What a remote says of its refs. */
type Listed = Pick<Advertisement, 'refs' | 'head' | 'peeled'>;

function tagsOn({ refs, peeled }: Listed, commits: ReadonlySet<Oid>): string[] {
  return [...refs.keys()].filter((ref) => kindByName(ref) === 'tag' && commits.has(peeled.get(ref) ?? ''));
}

/** By the remote's word, which can only withhold a tag. */
export function likelyTagsOf(remote: Listed): Repository['tagsLikelyOn'] {
  return (commits) => Promise.resolve({ refs: tagsOn(remote, commits), unread: 0 });
}

export function wantsOf(remote: Listed, { tipsOnly }: Needs): Oid[] {
  if (!tipsOnly) return [...tipsOf(remote)];
  const oidOf = (name: string): Oid => remote.refs.get(name) ?? remote.head.oid!;
  const commits = new Set(tipsOnly.names.map((name) => remote.peeled.get(name) ?? oidOf(name)));
  return [...new Set([...tipsOnly.names, ...(tipsOnly.withTagsBeside ? tagsOn(remote, commits) : [])].map(oidOf))];
}
